//! A line of jsonl: rhetor's own JSON, or any object with a text. Its other fields pass through untouched.

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::json;
use crate::error::{Result, invalid};
use crate::text::Document;
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

/// The names of a record's columns.
#[derive(Clone, Debug, clap::Args)]
pub struct Fields {
    /// The field of a jsonl record that holds its text
    #[arg(long, value_name = "NAME", default_value = "text")]
    pub text_field: String,
    /// The field of a jsonl record that names it
    #[arg(long, value_name = "NAME", default_value = "id")]
    pub id_field: String,
}

impl Default for Fields {
    fn default() -> Self {
        Self {
            text_field: "text".into(),
            id_field: "id".into(),
        }
    }
}

/// The fields in their order and as they were written, so that no number is rounded.
pub struct Record<'a> {
    line: &'a str,
    fields: Vec<(String, &'a RawValue)>,
    names: &'a Fields,
}

struct Entries;

impl<'a> Visitor<'a> for Entries {
    type Value = Vec<(String, &'a RawValue)>;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl<'a> Record<'a> {
    pub fn new(line: &'a str, names: &'a Fields) -> Result<Self> {
        let mut reader = serde_json::Deserializer::from_str(line);
        let fields = reader
            .deserialize_map(Entries)
            .and_then(|fields| reader.end().map(|()| fields));
        Ok(Self {
            line,
            fields: fields.map_err(|cause| invalid!("not a JSON object: {cause}"))?,
            names,
        })
    }

    fn get(&self, name: &str) -> Option<&'a str> {
        self.fields
            .iter()
            .rfind(|field| field.0 == name)
            .map(|field| field.1.get())
    }

    fn is_own(&self) -> bool {
        self.names.text_field == "text"
            && self.get("edus").is_some_and(|edus| edus.starts_with('['))
    }

    pub fn read(&self, rule: Paragraphs) -> Result<Analysis> {
        let name = &self.names.text_field;
        let mut analysis = if self.is_own() {
            json::read(self.line)?
        } else {
            let text = self.get(name).ok_or_else(|| {
                invalid!("it has no field {name:?}; name its text with --text-field")
            })?;
            super::refuse_escaped_nul(text)?;
            let text: String = serde_json::from_str(text)
                .map_err(|_| invalid!("its field {name:?} is not a valid string"))?;
            super::with_text(Document::plain(&text, rule).into())?
        };
        if let Some(id) = self.get(&self.names.id_field).filter(|&id| id != "null") {
            analysis.document.id = serde_json::from_str(id).unwrap_or_else(|_| id.to_owned());
        }
        Ok(analysis)
    }

    /// `object` with the record's other fields after its own. A field with one of rhetor's names becomes `input_NAME`.
    fn after(&self, object: &str, replaced: impl Fn(&str) -> bool) -> String {
        let mut line = object
            .trim_end()
            .strip_suffix('}')
            .unwrap_or(object)
            .to_owned();
        for (name, value) in self.fields.iter().filter(|field| !replaced(&field.0)) {
            let prefix = if json::KEYS.contains(&&**name) {
                "input_"
            } else {
                ""
            };
            line += &format!(",{}:{}", quoted(&format!("{prefix}{name}")), value.get());
        }
        line + "}\n"
    }

    /// `result` is the record's analysis as a line of jsonl.
    pub fn answer(&self, result: &str) -> String {
        let Fields {
            text_field,
            id_field,
        } = self.names;
        // An id that was a number stays one.
        let number = self
            .get("id")
            .filter(|id| id_field == "id" && id.parse::<f64>().is_ok());
        let result = number.map_or(result.into(), |id| {
            result.replacen(&format!("\"id\":\"{id}\""), &format!("\"id\":{id}"), 1)
        });
        let is_own = self.is_own();
        self.after(&result, |name| {
            name == "text" && text_field == name
                || name == "id" && id_field == name
                || is_own && json::KEYS.contains(&name)
        })
    }

    /// A record that says why this one failed, and keeps all that it held.
    pub fn failure(record: Option<&Self>, line: usize, error: &str) -> String {
        let kept = |name: &str| Some(format!("\"{name}\":{},", record?.get(name)?));
        let own: String = ["id", "text"].into_iter().filter_map(kept).collect();
        let object = format!(
            "{{{own}\"error\":{},\"error_line\":{line}}}\n",
            quoted(error)
        );
        record.map_or(object.clone(), |record| {
            record.after(&object, |name| ["id", "text"].contains(&name))
        })
    }
}

/// All records of a file; one bad record fails it.
pub fn read(text: &str, names: &Fields, rule: Paragraphs) -> Result<Vec<Analysis>> {
    let lines = text
        .lines()
        .enumerate()
        .filter(|(_, line)| !line.trim().is_empty());
    let read = |(index, line): (usize, &str)| {
        Record::new(line, names)
            .and_then(|record| record.read(rule))
            .map_err(|error| error.at(format_args!("line {}", index + 1)))
    };
    lines.map(read).collect()
}
