//! Reads a request's body, which is JSON or a form: its document, and its options.

use std::collections::BTreeMap;

use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::{StatusCode, header};
use serde_json::Value;

use super::guard::text_of;
use super::operation::{Key, Kind};
use super::problem::Problem;
use crate::files::safe_name;
use crate::formats::records::parse_fields;

/// As on the command line, with `--text`.
const TEXT_NAME: &str = "text";

#[derive(Default)]
pub struct Submission {
    document: Option<Upload>,
    /// Each value is spelt as on the command line. A flag that is not set is left out.
    pub options: BTreeMap<&'static str, Option<String>>,
}

pub struct Upload {
    /// It only names the document and its format, and is never opened.
    pub name: String,
    pub bytes: Vec<u8>,
    /// If not, it was a string, and so is UTF-8.
    pub is_file: bool,
}

impl Submission {
    pub async fn read(request: Request, keys: &[Key]) -> Result<Self, Problem> {
        let content_type = text_of(request.headers(), header::CONTENT_TYPE).to_ascii_lowercase();
        match content_type.split(';').next().unwrap_or_default().trim() {
            "application/json" => Self::read_json(request, keys).await,
            "multipart/form-data" => Self::read_form(request, keys).await,
            _ => Err(Problem::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "give the Content-Type application/json, or multipart/form-data for a file",
            )),
        }
    }

    async fn read_json(request: Request, keys: &[Key]) -> Result<Self, Problem> {
        let body = Bytes::from_request(request, &())
            .await
            .map_err(|cause| Problem::new(cause.status(), cause.body_text()))?;
        let fields = str::from_utf8(&body)
            .map_err(|cause| format!("not UTF-8: {cause}"))
            .and_then(|body| parse_fields(body).map_err(|error| error.to_string()))
            .map_err(|cause| Problem::bad_request(format!("the body is {cause}")))?;
        let mut submission = Self::default();
        for field in fields {
            let name = field.name;
            match scalar(field.json) {
                Value::String(text) if name == TEXT_NAME => submission.set_text(text.into())?,
                _ if name == TEXT_NAME => {
                    return Err(Problem::bad_request("text must be a string"));
                }
                value => submission.set_option(find_key(keys, &name)?, value)?,
            }
        }
        Ok(submission)
    }

    async fn read_form(request: Request, keys: &[Key]) -> Result<Self, Problem> {
        let broken = |cause: MultipartError| Problem::new(cause.status(), cause.body_text());
        let mut form = Multipart::from_request(request, &())
            .await
            .map_err(|cause| Problem::new(cause.status(), cause.body_text()))?;
        let mut submission = Self::default();
        while let Some(field) = form.next_field().await.map_err(broken)? {
            let name = field.name().unwrap_or_default().to_owned();
            let file_name = field.file_name().unwrap_or_default().to_owned();
            let bytes = field.bytes().await.map_err(broken)?;
            match name.as_str() {
                "file" => submission.set_file(&file_name, bytes.into())?,
                TEXT_NAME => submission.set_text(bytes.into())?,
                _ => {
                    let key = find_key(keys, &name)?;
                    submission.set_option(key, form_value(key, &bytes))?;
                }
            }
        }
        Ok(submission)
    }

    fn set_text(&mut self, bytes: Vec<u8>) -> Result<(), Problem> {
        self.set_document(Upload {
            name: TEXT_NAME.into(),
            bytes,
            is_file: false,
        })
    }

    fn set_file(&mut self, path: &str, bytes: Vec<u8>) -> Result<(), Problem> {
        let name = path
            .rsplit(['/', '\\'])
            .next()
            .filter(|name| !name.is_empty());
        self.set_document(Upload {
            name: safe_name(name.unwrap_or(TEXT_NAME)),
            bytes,
            is_file: true,
        })
    }

    fn set_document(&mut self, upload: Upload) -> Result<(), Problem> {
        match self.document.replace(upload) {
            Some(_) => Err(Problem::bad_request("give one text or one file")),
            None => Ok(()),
        }
    }

    pub fn take_document(&mut self) -> Result<Upload, Problem> {
        let document = self.document.take();
        document.ok_or_else(|| Problem::bad_request("give a text, or in a form a file"))
    }

    fn set_option(&mut self, key: &Key, value: Value) -> Result<(), Problem> {
        let spelt = match (&key.kind, value) {
            (Kind::Flag, Value::Bool(false)) => return Ok(()),
            (Kind::Flag, Value::Bool(true)) => None,
            (Kind::Number, Value::Number(number)) if number.is_u64() => Some(number.to_string()),
            (Kind::Text, Value::String(text)) => Some(text),
            (Kind::Choice(choices), Value::String(text)) if choices.contains(&text) => Some(text),
            (kind, _) => {
                return Err(Problem::bad_request(format!(
                    "{} must be {}",
                    key.name,
                    describe(kind)
                )));
            }
        };
        self.options.insert(key.name, spelt);
        Ok(())
    }
}

/// A hyphen may stand for an underscore, as in the option's name.
fn find_key<'a>(keys: &'a [Key], name: &str) -> Result<&'a Key, Problem> {
    let wanted = name.replace('-', "_");
    keys.iter().find(|key| key.name == wanted).ok_or_else(|| {
        let names: Vec<&str> = keys.iter().map(|key| key.name).collect();
        Problem::bad_request(format!(
            "unknown key {name:?}; the keys are text, {}",
            names.join(", ")
        ))
    })
}

/// Null for anything else. No key takes an array or an object, and as a [`Value`] one can take a
/// hundred times its bytes.
fn scalar(json: &str) -> Value {
    if json.trim_start().starts_with(['[', '{']) {
        return Value::Null;
    }
    json.parse().unwrap_or_default()
}

/// A form has only strings.
fn form_value(key: &Key, bytes: &[u8]) -> Value {
    let text = String::from_utf8_lossy(bytes);
    match key.kind {
        Kind::Flag | Kind::Number => scalar(&text.to_lowercase()),
        Kind::Text | Kind::Choice(_) => text.into(),
    }
}

fn describe(kind: &Kind) -> String {
    match kind {
        Kind::Flag => "true or false".into(),
        Kind::Number => "a whole number".into(),
        Kind::Text => "a string".into(),
        Kind::Choice(choices) if choices.is_empty() => {
            "left out, since the server was started with none".into()
        }
        Kind::Choice(choices) => format!("one of {}", choices.join(", ")),
    }
}
