//! The routes, and the way of a request through the limits.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{DefaultBodyLimit, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use http_body_util::BodyExt;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::json;
use tokio::time::timeout;

use super::catalogue::Catalogue;
use super::guard::{Guard, text_of};
use super::job::Job;
use super::lanes::{Lanes, Ticket};
use super::openapi::{self, WARNING_HEADER, media_type};
use super::operation::{Key, Operation};
use super::page;
use super::problem::{Problem, json_response};
use super::submission::Submission;
use crate::cli::batch::Output;
use crate::formats::Format;
use crate::limits::Limits;

/// The longest that a body may take to arrive, unless the limit on the whole request is lower.
const UPLOAD_TIMEOUT: Duration = Duration::from_secs(60);

/// The longest that a refused request's body is read for.
const DISCARD_TIMEOUT: Duration = Duration::from_secs(2);

// Proxies and clients limit the size of headers.
const MAX_WARNINGS: usize = 8;
const MAX_WARNING_BYTES: usize = 300;

/// Clients join repeated headers with commas.
const ENCODED_IN_WARNINGS: &AsciiSet = &CONTROLS.add(b'%').add(b',');

pub struct Server {
    pub catalogue: Catalogue,
    pub lanes: Lanes,
    pub limits: Limits,
    pub max_body: usize,
    pub timeout: Duration,
}

/// One operation's route.
struct Endpoint {
    server: Arc<Server>,
    operation: Operation,
    keys: Vec<Key>,
}

pub fn router(server: Server, guard: Guard) -> Router {
    let server = Arc::new(server);
    let models = server.catalogue.describe();
    let document = openapi::document(&server.catalogue, guard.token.is_some());
    let mut router = Router::new()
        .route("/", get(async || page::response()))
        .route(
            "/healthz",
            get(async || json_response(&json!({"status": "ok"}))),
        )
        .route("/openapi.json", get(async move || json_response(&document)))
        .route("/v1/models", get(async move || json_response(&models)));
    for operation in Operation::ALL {
        let endpoint = Endpoint {
            server: Arc::clone(&server),
            operation,
            keys: operation.keys(&server.catalogue),
        };
        router = router.route(
            &operation.path(),
            post(handle).with_state(Arc::new(endpoint)),
        );
    }
    router
        .fallback(async || {
            Problem::new(
                StatusCode::NOT_FOUND,
                "no such route; /openapi.json lists them",
            )
        })
        .method_not_allowed_fallback(async || {
            Problem::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "the route does not take this method",
            )
        })
        .layer(DefaultBodyLimit::max(server.max_body))
        .layer(middleware::from_fn_with_state(guard, check_access))
}

async fn check_access(State(guard): State<Guard>, request: Request, next: Next) -> Response {
    let mut response = match guard.check(request.uri().path(), request.headers()) {
        Ok(()) => next.run(request).await,
        Err(problem) => refuse(request, problem).await.into_response(),
    };
    let no_sniffing = HeaderValue::from_static("nosniff");
    response
        .headers_mut()
        .insert(header::X_CONTENT_TYPE_OPTIONS, no_sniffing);
    response
}

/// Reads the body away first. A client that is still sending would see a broken connection in place
/// of the answer.
async fn refuse(request: Request, problem: Problem) -> Problem {
    if !request.headers().contains_key(header::EXPECT) {
        let mut body = request.into_body();
        let discarding = async { while let Some(Ok(_)) = body.frame().await {} };
        let _ = timeout(DISCARD_TIMEOUT, discarding).await;
    }
    problem
}

async fn handle(
    State(endpoint): State<Arc<Endpoint>>,
    request: Request,
) -> Result<Response, Problem> {
    let server = &endpoint.server;
    let ticket = match server.admit(&request) {
        Ok(ticket) => ticket,
        Err(problem) => return Err(refuse(request, problem).await),
    };
    let reading = Submission::read(request, &endpoint.keys);
    let submission = timeout(server.timeout.min(UPLOAD_TIMEOUT), reading)
        .await
        .map_err(|_| {
            Problem::new(
                StatusCode::REQUEST_TIMEOUT,
                "the request took too long to arrive",
            )
        })??;

    let job = Job::new(
        endpoint.operation,
        submission,
        &server.catalogue,
        server.limits,
    )?;
    let format = job.format;
    let shared = Arc::clone(server);
    let running = ticket.run(move |stop| Ok(job.run(&shared.catalogue, stop)?));
    let output = timeout(server.timeout, running).await.map_err(|_| {
        let advice =
            "it took too long; split the text, or start the server with a higher --timeout";
        Problem::new(StatusCode::GATEWAY_TIMEOUT, advice)
    })??;
    Ok(answer(output, format))
}

impl Server {
    fn admit(&self, request: &Request) -> Result<Ticket<'_>, Problem> {
        let bytes = text_of(request.headers(), header::CONTENT_LENGTH)
            .parse()
            .ok();
        if bytes.is_some_and(|bytes| bytes > self.max_body) {
            let limit = self.max_body;
            let message =
                format!("the request is larger than {limit} bytes, the server's --max-body");
            return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, message));
        }
        self.lanes.admit(bytes)
    }
}

fn answer(mut output: Output, format: Format) -> Response {
    let content_type = format!("{}; charset=utf-8", media_type(format));
    let headers = [
        (header::CONTENT_TYPE, content_type.as_str()),
        // A page or a picture that a browser opens from here gets none of this origin's rights.
        (header::CONTENT_SECURITY_POLICY, "sandbox allow-scripts"),
    ];
    let mut response = (headers, output.text).into_response();
    let mut seen = HashSet::new();
    output
        .warnings
        .retain(|warning| seen.insert(warning.clone()));
    for warning in output.warnings.iter().take(MAX_WARNINGS) {
        let start = &warning[..warning.floor_char_boundary(MAX_WARNING_BYTES)];
        let encoded = utf8_percent_encode(start, ENCODED_IN_WARNINGS).to_string();
        let value = HeaderValue::try_from(encoded).expect("it is printable ASCII");
        response.headers_mut().append(WARNING_HEADER, value);
    }
    response
}
