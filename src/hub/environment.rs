//! The environment variables of Hugging Face's Python libraries, with the same defaults.

use std::env;
use std::path::PathBuf;
use std::time::Duration;

use crate::error::{Result, bad_model};

const DEFAULT_ENDPOINT: &str = "https://huggingface.co";
const DEFAULT_TIMEOUT_SECONDS: u64 = 60;

/// Where downloads are kept.
pub fn cache_folder() -> Result<PathBuf> {
    let named = path("HF_HUB_CACHE").or_else(|| path("HUGGINGFACE_HUB_CACHE"));
    named
        .or_else(|| Some(home()?.join("hub")))
        .ok_or_else(|| bad_model!("this user has no home folder for downloads: set HF_HOME"))
}

fn home() -> Option<PathBuf> {
    path("HF_HOME").or_else(|| {
        let caches = path("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")))?;
        Some(caches.join("huggingface"))
    })
}

/// The hub's address, without a slash at its end.
pub fn endpoint() -> String {
    let named = text("HF_ENDPOINT");
    let endpoint = named.as_deref().unwrap_or(DEFAULT_ENDPOINT);
    endpoint.trim_end_matches('/').to_owned()
}

/// From the environment, or else from the file that `hf auth login` writes.
pub fn token() -> Option<String> {
    if is_set("HF_HUB_DISABLE_IMPLICIT_TOKEN") {
        return None;
    }
    let token = text("HF_TOKEN").or_else(|| {
        let file = path("HF_TOKEN_PATH").or_else(|| Some(home()?.join("token")))?;
        std::fs::read_to_string(file).ok()
    })?;
    Some(token.trim().to_owned()).filter(|token| !token.is_empty())
}

pub fn is_offline() -> bool {
    is_set("HF_HUB_OFFLINE")
}

/// The longest that rhetor waits for the hub.
pub fn timeout() -> Duration {
    let seconds: Option<u32> = text("HF_HUB_DOWNLOAD_TIMEOUT").and_then(|text| text.parse().ok());
    Duration::from_secs(seconds.map_or(DEFAULT_TIMEOUT_SECONDS, u64::from))
}

fn is_set(variable: &str) -> bool {
    let value = text(variable).unwrap_or_default().to_lowercase();
    ["1", "true", "yes", "on"].contains(&value.as_str())
}

fn text(variable: &str) -> Option<String> {
    env::var(variable).ok().filter(|value| !value.is_empty())
}

/// A leading `~` is the home folder.
fn path(variable: &str) -> Option<PathBuf> {
    let path = PathBuf::from(env::var_os(variable).filter(|value| !value.is_empty())?);
    match path.strip_prefix("~") {
        Ok(rest) => Some(env::home_dir()?.join(rest)),
        Err(_) => Some(path),
    }
}
