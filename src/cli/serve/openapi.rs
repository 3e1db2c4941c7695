//! The OpenAPI document, made from the options that the routes really take.

use clap::ValueEnum;
use serde_json::{Map, Value, json};

use super::catalogue::Catalogue;
use super::operation::{Key, Kind, Operation};
use crate::formats::Format;

pub const WARNING_HEADER: &str = "rhetor-warning";

const PROBLEMS: [(&str, &str); 9] = [
    ("400", "The options are wrong, or do not go together"),
    ("401", "The bearer token is missing or wrong"),
    ("403", "The Host or the Origin is foreign"),
    ("408", "The request took too long to arrive"),
    ("413", "The request is too large"),
    ("415", "The request is neither JSON nor a form"),
    (
        "422",
        "The document cannot be read, or cannot be written in this format",
    ),
    (
        "503",
        "The queue is full. Retry-After says when to try again",
    ),
    ("504", "The request waited and ran for too long"),
];

pub fn media_type(format: Format) -> &'static str {
    match format {
        Format::Json | Format::Dep => "application/json",
        Format::Jsonl => "application/jsonl",
        Format::Rs3 | Format::Rs4 => "application/xml",
        Format::Html => "text/html",
        Format::Svg => "image/svg+xml",
        _ => "text/plain",
    }
}

pub fn document(catalogue: &Catalogue, needs_token: bool) -> Value {
    let object = json!({"application/json": {"schema": {"type": "object"}}});
    let mut paths = json!({
        "/": get("The page", json!({"text/html": {}})),
        "/healthz": get("Whether the server is up", object.clone()),
        "/openapi.json": get("This document", object),
        "/v1/models": get("The models and tokenizers that requests may name", models_content()),
    });
    for operation in Operation::ALL {
        paths[operation.path()] = json!({"post": post(operation, &operation.keys(catalogue))});
    }
    if needs_token {
        paths["/v1/models"]["get"]["security"] = json!([{"token": []}]);
        for operation in Operation::ALL {
            paths[operation.path()]["post"]["security"] = json!([{"token": []}]);
        }
    }
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "rhetor",
            "description": env!("CARGO_PKG_DESCRIPTION"),
            "version": env!("CARGO_PKG_VERSION"),
        },
        "paths": paths,
        "components": {
            "schemas": {"Error": object_schema(json!({"error": {"type": "string"}}), &["error"])},
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    })
}

fn get(summary: &str, content: Value) -> Value {
    let mut responses = problems(|status| matches!(status, "401" | "403"));
    responses["200"] = json!({"description": summary, "content": content});
    json!({"get": {"summary": summary, "responses": responses}})
}

fn models_content() -> Value {
    let strings = json!({"type": "array", "items": {"type": "string"}});
    let model = json!({
        "name": {"type": "string"},
        "languages": strings,
        "parsers": strings,
        "default_parser": {"type": ["string", "null"]},
        "treebanks": strings,
        "signals": {"type": "boolean"},
    });
    let models = json!({"type": "array", "items": object_schema(model, &["name", "parsers"])});
    let schema = object_schema(
        json!({"models": models, "tokenizers": strings}),
        &["models"],
    );
    json!({"application/json": {"schema": schema}})
}

fn post(operation: Operation, keys: &[Key]) -> Value {
    let mut responses = problems(|_| true);
    let formats = Format::value_variants().iter();
    responses["200"] = json!({
        "description": format!("What `rhetor {}` prints", operation.name()),
        "headers": {WARNING_HEADER: {
            "description": "A warning, percent-encoded. The header may be repeated",
            "schema": {"type": "string"},
        }},
        "content": Map::from_iter(formats.map(|&format| (media_type(format).into(), json!({})))),
    });

    let text = json!({"type": "string", "examples": ["We left because it rained."]});
    let file = json!({"type": "string", "format": "binary"});
    json!({
        "operationId": operation.name(),
        "summary": operation.summary(),
        "requestBody": {
            "required": true,
            "content": {
                "application/json": {"schema": request_schema("text", text, keys)},
                "multipart/form-data": {"schema": request_schema("file", file, keys)},
            },
        },
        "responses": responses,
    })
}

fn request_schema(document_key: &str, document: Value, keys: &[Key]) -> Value {
    let mut properties = json!({document_key: document});
    let mut required = vec![document_key];
    for key in keys {
        let mut schema = match &key.kind {
            Kind::Flag => json!({"type": "boolean"}),
            Kind::Number => json!({"type": "integer", "minimum": 0}),
            Kind::Text => json!({"type": "string"}),
            Kind::Choice(choices) if choices.is_empty() => continue,
            Kind::Choice(choices) => json!({"type": "string", "enum": choices}),
        };
        schema["description"] = key.help.as_str().into();
        properties[key.name] = schema;
        required.extend(key.is_required.then_some(key.name));
    }
    let mut schema = object_schema(properties, &required);
    schema["additionalProperties"] = false.into();
    schema
}

fn object_schema(properties: Value, required: &[&str]) -> Value {
    json!({"type": "object", "properties": properties, "required": required})
}

fn problems(can_occur: fn(&str) -> bool) -> Value {
    let content = json!({"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}});
    PROBLEMS
        .into_iter()
        .filter(|(status, _)| can_occur(status))
        .map(|(status, description)| {
            (
                status,
                json!({"description": description, "content": content}),
            )
        })
        .collect()
}
