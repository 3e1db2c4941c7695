//! Requests to the hub's `resolve` route, in plain HTTP.
//!
//! The hub offers large files over its own protocol too, Xet. rhetor never takes that offer, so it
//! works with mirrors that cannot.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::{Method, Request, Response, StatusCode, Uri};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use super::cache::is_commit;
use super::environment;
use super::failure::Failure;

const MAX_REDIRECTS: usize = 10;

/// What must be escaped in one part of a path.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

pub struct Client {
    agent: Agent,
    endpoint: String,
    token: Option<String>,
    pub timeout: Duration,
}

/// What the hub says of a file.
pub struct Metadata {
    pub commit: String,
    /// It names the contents.
    pub etag: String,
    pub length: Option<u64>,
}

impl Client {
    pub fn from_environment() -> Self {
        let timeout = environment::timeout();
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but builds quickly"
        )]
        let cryptography = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(cryptography))
            .build();
        let config = Agent::config_builder()
            .tls_config(tls)
            .user_agent(concat!("rhetor/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_resolve(Some(timeout))
            .timeout_connect(Some(timeout))
            .timeout_per_read(Some(timeout))
            .build();
        Self {
            agent: config.new_agent(),
            endpoint: environment::endpoint(),
            token: environment::token(),
            timeout,
        }
    }

    pub fn url(&self, repository: &str, revision: &str, file: &str) -> String {
        let escape = |part: &str| utf8_percent_encode(part, ESCAPED).to_string();
        let repository: Vec<String> = repository.split('/').map(escape).collect();
        format!(
            "{}/{}/resolve/{}/{}",
            self.endpoint,
            repository.join("/"),
            escape(revision),
            escape(file)
        )
    }

    /// A large file is described by the redirect that leads to its storage.
    pub fn metadata(&self, url: &str) -> Result<Metadata, Failure> {
        let describes_file = |response: &Response<Body>| {
            header(response, "x-repo-commit").is_some()
                && header(response, "x-linked-size").is_some()
        };
        let responses = self.follow(&Method::HEAD, url, 0, describes_file)?;
        let find = |name: &str| responses.iter().find_map(|response| header(response, name));
        let last = responses.last().expect("there is one for each request");

        let commit = find("x-repo-commit").filter(|commit| is_commit(commit));
        let etag = find("x-linked-etag").or_else(|| header(last, "etag"));
        let (Some(commit), Some(etag)) = (commit, etag) else {
            return Err(Failure::Unexpected("it names no commit or no ETag".into()));
        };
        let length = find("x-linked-size").or_else(|| header(last, "content-length"));
        Ok(Metadata {
            commit: commit.to_owned(),
            etag: etag.trim_start_matches("W/").trim_matches('"').to_owned(),
            length: length.and_then(|length| length.parse().ok()),
        })
    }

    /// Asks for a file from the byte `start` on. Unless the status is 206, all of it comes.
    pub fn get(&self, url: &str, start: u64) -> Result<Response<Body>, Failure> {
        let mut responses = self.follow(&Method::GET, url, start, |_| false)?;
        Ok(responses.pop().expect("there is one for each request"))
    }

    /// The responses along a chain of redirects, up to its end or the first that `suffices`.
    fn follow(
        &self,
        method: &Method,
        url: &str,
        start: u64,
        suffices: impl Fn(&Response<Body>) -> bool,
    ) -> Result<Vec<Response<Body>>, Failure> {
        let mut url = url.to_owned();
        let mut responses = Vec::new();
        for _ in 0..MAX_REDIRECTS {
            let response = self.send(method, &url, start)?;
            let is_last = response.status().is_success() || suffices(&response);
            if !is_last {
                url = redirect_target(&url, &response)?;
            }
            responses.push(response);
            if is_last {
                return Ok(responses);
            }
        }
        Err(Failure::Unexpected("it redirects in a circle".into()))
    }

    /// The response is a success or a redirect.
    fn send(&self, method: &Method, url: &str, start: u64) -> Result<Response<Body>, Failure> {
        let mut request = Request::builder()
            .method(method)
            .uri(url)
            .header("Accept-Encoding", "identity");
        // The token is for the hub, and not for wherever that redirects to.
        if let Some(token) = &self.token
            && origin(url) == origin(&self.endpoint)
        {
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        if start > 0 {
            request = request.header("Range", format!("bytes={start}-"));
        }
        let request = request
            .body(())
            .map_err(|cause| Failure::Unreachable(cause.into()))?;
        match self.agent.run(request) {
            Ok(response) => check_status(response),
            Err(ureq::Error::Timeout(_)) => Err(Failure::Stalled(self.timeout)),
            Err(cause) => Err(Failure::Unreachable(cause)),
        }
    }
}

fn check_status(response: Response<Body>) -> Result<Response<Body>, Failure> {
    let status = response.status();
    match status {
        _ if status.is_success() || status.is_redirection() => Ok(response),
        StatusCode::NOT_FOUND => Err(Failure::NotFound),
        StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => Err(Failure::Denied(status)),
        _ if status == StatusCode::TOO_MANY_REQUESTS || status.is_server_error() => {
            let wait = header(&response, "retry-after").and_then(parse_retry_after);
            Err(Failure::Busy { status, wait })
        }
        _ => Err(Failure::Unexpected(status.to_string())),
    }
}

/// It is a number of seconds, or a date.
fn parse_retry_after(value: &str) -> Option<Duration> {
    if let Ok(seconds) = value.parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = httpdate::parse_http_date(value).ok()?;
    Some(date.duration_since(SystemTime::now()).unwrap_or_default())
}

fn redirect_target(from: &str, response: &Response<Body>) -> Result<String, Failure> {
    match (header(response, "location"), origin(from)) {
        (Some(path), Some(origin)) if path.starts_with('/') => Ok(origin + path),
        (Some(url), _) => Ok(url.to_owned()),
        (None, _) => Err(Failure::Unexpected(response.status().to_string())),
    }
}

/// The scheme, the host and the port.
fn origin(url: &str) -> Option<String> {
    let uri: Uri = url.parse().ok()?;
    Some(format!("{}://{}", uri.scheme()?, uri.authority()?))
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        assert_eq!(parse_retry_after("7"), Some(Duration::from_secs(7)));
        let past = "Wed, 21 Oct 2015 07:28:00 GMT";
        assert_eq!(parse_retry_after(past), Some(Duration::ZERO));
        let in_a_day = SystemTime::now() + Duration::from_secs(86_400);
        let wait = parse_retry_after(&httpdate::fmt_http_date(in_a_day)).unwrap();
        assert!((80_000..=86_400).contains(&wait.as_secs()));
        assert_eq!(parse_retry_after("soon"), None);
    }
}
