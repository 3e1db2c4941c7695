//! The server's page. It is a form around a frame, which shows what the routes give as HTML or SVG.

use axum::http::header;
use axum::response::{IntoResponse, Response};

use crate::render::page::{DOM_SCRIPT, THEME};

/// The frame inherits this, so inline scripts must be allowed.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      connect-src 'self'; img-src data:; form-action 'none'; base-uri 'none'; \
                      frame-ancestors 'none'";

pub fn response() -> Response {
    let script = [
        DOM_SCRIPT,
        include_str!("requests.js"),
        include_str!("form.js"),
        include_str!("views.js"),
    ];
    let page = format!(
        include_str!("page.html"),
        style = [THEME, include_str!("page.css")].concat(),
        script = script.concat(),
    );
    let headers = [
        (header::CONTENT_TYPE, "text/html; charset=utf-8"),
        (header::CONTENT_SECURITY_POLICY, POLICY),
    ];
    (headers, page).into_response()
}
