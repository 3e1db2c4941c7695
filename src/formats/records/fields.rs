//! Splits a JSON object into its fields, without interpreting their values.

use std::fmt;

use serde::de::{Deserializer, Error as _, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::bounds::MAX_FIELDS;
use crate::error::{Result, invalid};

pub struct Field<'a> {
    pub name: String,
    /// The value as it was written, so that no number is rounded.
    pub json: &'a str,
}

/// The text as a JSON string.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The fields, in the order of the object.
pub fn parse_fields(object: &str) -> Result<Vec<Field<'_>>> {
    let mut deserializer = serde_json::Deserializer::from_str(object);
    deserializer
        .deserialize_map(FieldsVisitor)
        .and_then(|fields| deserializer.end().map(|()| fields))
        .map_err(|cause| invalid!("not a JSON object: {cause}"))
}

/// The object that has these fields, except those called `name`.
pub fn object_without(fields: &[Field<'_>], name: &str) -> String {
    let members: Vec<String> = fields
        .iter()
        .filter(|field| field.name != name)
        .map(|field| format!("{}:{}", quoted(&field.name), field.json))
        .collect();
    format!("{{{}}}", members.join(","))
}

struct FieldsVisitor;

impl<'a> Visitor<'a> for FieldsVisitor {
    type Value = Vec<Field<'a>>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
        let mut fields = Vec::new();
        while let Some((name, value)) = map.next_entry::<String, &RawValue>()? {
            if fields.len() == MAX_FIELDS {
                return Err(A::Error::custom(format_args!(
                    "it has more than {MAX_FIELDS} fields"
                )));
            }
            fields.push(Field {
                name,
                json: value.get(),
            });
        }
        Ok(fields)
    }
}
