//! A line of jsonl: rhetor's own JSON, or any object with a text. Its other fields pass through
//! untouched.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::checks::{refuse_escaped_nul, require_text};
use super::json;
use crate::error::{Result, invalid};
use crate::text::Document;
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

/// Which fields of a record hold its text and its id.
#[derive(Clone, Debug, clap::Args)]
pub struct FieldNames {
    /// The field of a jsonl record that holds its text
    #[arg(long, value_name = "NAME", default_value = "text")]
    pub text_field: String,
    /// The field of a jsonl record that names it
    #[arg(long, value_name = "NAME", default_value = "id")]
    pub id_field: String,
}

impl Default for FieldNames {
    fn default() -> Self {
        Self {
            text_field: "text".into(),
            id_field: "id".into(),
        }
    }
}

/// Reads all records of a file. One bad record fails it.
pub fn read(text: &str, names: &FieldNames, paragraphs: Paragraphs) -> Result<Vec<Analysis>> {
    let mut documents = Vec::new();
    for (index, line) in text.lines().enumerate() {
        if line.trim().is_empty() {
            continue;
        }
        let analysis = Record::new(line, names)
            .and_then(|record| record.read(paragraphs))
            .map_err(|error| error.at(format_args!("line {}", index + 1)))?;
        documents.push(analysis);
    }
    Ok(documents)
}

/// One line of jsonl.
pub struct Record<'a> {
    line: &'a str,
    /// In the order of the line.
    fields: Vec<Field<'a>>,
    names: &'a FieldNames,
}

struct Field<'a> {
    name: String,
    /// The value as it was written, so that no number is rounded.
    json: &'a str,
}

impl<'a> Record<'a> {
    pub fn new(line: &'a str, names: &'a FieldNames) -> Result<Self> {
        let fields = parse_fields(line).map_err(|cause| invalid!("not a JSON object: {cause}"))?;
        Ok(Self {
            line,
            fields,
            names,
        })
    }

    /// A field's value, as JSON. If the name is repeated, the last counts.
    fn get(&self, name: &str) -> Option<&'a str> {
        let field = self.fields.iter().rfind(|field| field.name == name)?;
        Some(field.json)
    }

    /// Whether the record is in rhetor's own JSON, and not just some object with a text.
    fn is_analysis(&self) -> bool {
        self.names.text_field == "text"
            && self.get("edus").is_some_and(|edus| edus.starts_with('['))
    }

    pub fn read(&self, paragraphs: Paragraphs) -> Result<Analysis> {
        let mut analysis = if self.is_analysis() {
            json::read(self.line)?
        } else {
            Document::plain(&self.text()?, paragraphs).into()
        };
        if let Some(id) = self.id() {
            analysis.document.id = id;
        }
        Ok(analysis)
    }

    fn text(&self) -> Result<String> {
        let name = &self.names.text_field;
        let json = self
            .get(name)
            .ok_or_else(|| invalid!("it has no field {name:?}; name its text with --text-field"))?;
        refuse_escaped_nul(json)?;
        let Ok(text) = serde_json::from_str::<String>(json) else {
            return Err(invalid!("its field {name:?} is not a valid string"));
        };
        require_text(&text)?;
        Ok(text)
    }

    /// An id that is not a string is taken as it was written.
    fn id(&self) -> Option<String> {
        let json = self.get(&self.names.id_field)?;
        if json == "null" {
            return None;
        }
        Some(serde_json::from_str(json).unwrap_or_else(|_| json.to_owned()))
    }

    /// The output line for this record: `result`, which is its analysis as a line of jsonl, and
    /// then the record's other fields.
    pub fn output_line(&self, result: &str) -> String {
        let result = self.restore_numeric_id(result);
        let is_analysis = self.is_analysis();
        self.append_fields(&result, |name| match name {
            "text" if self.names.text_field == name => true,
            "id" if self.names.id_field == name => true,
            _ => is_analysis && json::KEYS.contains(&name),
        })
    }

    /// An analysis writes its id as a string, but an id that was a number is to stay one.
    fn restore_numeric_id(&self, result: &str) -> String {
        match self.get("id") {
            Some(id) if self.names.id_field == "id" && id.parse::<f64>().is_ok() => {
                result.replacen(&format!(r#""id":"{id}""#), &format!(r#""id":{id}"#), 1)
            }
            _ => result.to_owned(),
        }
    }

    /// The output line for an input line that failed. It says why, and keeps all that the record
    /// held. `record` is `None` if the line was no JSON object.
    pub fn error_line(record: Option<&Self>, line: usize, error: &str) -> String {
        const LEADING_FIELDS: [&str; 2] = ["id", "text"];
        let error_fields = format!(r#""error":{},"error_line":{line}"#, quoted(error));
        let Some(record) = record else {
            return format!("{{{error_fields}}}\n");
        };
        let mut leading_fields = String::new();
        for name in LEADING_FIELDS {
            if let Some(json) = record.get(name) {
                leading_fields += &format!(r#""{name}":{json},"#);
            }
        }
        let object = format!("{{{leading_fields}{error_fields}}}");
        record.append_fields(&object, |name| LEADING_FIELDS.contains(&name))
    }

    /// `object` as a line, with the record's fields added at its end, except those that it has
    /// replaced. A field with one of rhetor's names becomes `input_NAME`.
    fn append_fields(&self, object: &str, is_replaced: impl Fn(&str) -> bool) -> String {
        let unclosed = object.trim_end().strip_suffix('}').unwrap_or(object);
        let mut line = unclosed.to_owned();
        for Field { name, json } in &self.fields {
            if is_replaced(name) {
                continue;
            }
            let key = if json::KEYS.contains(&name.as_str()) {
                quoted(&format!("input_{name}"))
            } else {
                quoted(name)
            };
            line += &format!(",{key}:{json}");
        }
        line + "}\n"
    }
}

/// The text as a JSON string.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Splits a JSON object into its fields, without interpreting their values.
fn parse_fields(object: &str) -> serde_json::Result<Vec<Field<'_>>> {
    let mut deserializer = serde_json::Deserializer::from_str(object);
    let fields = deserializer.deserialize_map(FieldsVisitor)?;
    deserializer.end()?;
    Ok(fields)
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
            fields.push(Field {
                name,
                json: value.get(),
            });
        }
        Ok(fields)
    }
}
