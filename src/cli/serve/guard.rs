//! Who may use the server.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};

use super::problem::Problem;

#[derive(Clone)]
pub struct Guard {
    pub is_loopback: bool,
    pub token: Option<String>,
}

impl Guard {
    /// The page and the health check need no token, since they hold nothing of the user's.
    pub fn check(&self, path: &str, headers: &HeaderMap) -> Result<(), Problem> {
        if self.is_loopback {
            check_is_local(headers)?;
        }
        match &self.token {
            Some(token) if path.starts_with("/v1/") && !has_token(headers, token) => {
                Err(Problem::new(
                    StatusCode::UNAUTHORIZED,
                    "this needs the server's token, as `Authorization: Bearer TOKEN`",
                ))
            }
            _ => Ok(()),
        }
    }
}

/// A site that the user visits can send requests to loopback. They have its name as `Origin`, or as
/// `Host` if it has made that name point here.
fn check_is_local(headers: &HeaderMap) -> Result<(), Problem> {
    let host = text_of(headers, header::HOST);
    let is_own_origin = !headers.contains_key(header::ORIGIN)
        || text_of(headers, header::ORIGIN).strip_prefix("http://") == Some(host);
    if is_loopback_name(host) && is_own_origin {
        return Ok(());
    }
    Err(Problem::new(
        StatusCode::FORBIDDEN,
        "on loopback, the server refuses a foreign Host or Origin",
    ))
}

fn is_loopback_name(host: &str) -> bool {
    let Ok(authority) = host.parse::<Authority>() else {
        return false;
    };
    let name = authority.host().trim_matches(['[', ']']);
    name.eq_ignore_ascii_case("localhost")
        || name
            .parse()
            .is_ok_and(|address: IpAddr| address.is_loopback())
}

fn has_token(headers: &HeaderMap, token: &str) -> bool {
    let Some((scheme, given)) = text_of(headers, header::AUTHORIZATION).split_once(' ') else {
        return false;
    };
    // All bytes are compared, so that the time does not tell how many were right.
    let pairs = given.bytes().zip(token.bytes());
    let difference = pairs.fold(0, |difference, (given, right)| difference | (given ^ right));
    scheme.eq_ignore_ascii_case("bearer") && given.len() == token.len() && difference == 0
}

/// Empty if it is missing, or is not ASCII.
pub fn text_of(headers: &HeaderMap, name: HeaderName) -> &str {
    let value = headers.get(name);
    value
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default()
}
