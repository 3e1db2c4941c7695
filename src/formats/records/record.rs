//! One record: the document that it holds, and the line that answers it.

use serde::Deserialize;

use super::fields::{Field, object_without, parse_fields, quoted};
use super::names::FieldNames;
use crate::error::{Result, invalid};
use crate::formats::checks::{refuse_escaped_nul, require_text};
use crate::formats::json;
use crate::limits::Limits;
use crate::text::Document;
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

/// The one key of rhetor's that yields to a record's field of the same name. Programs rely on that
/// field passing through, as it does in releases that write no sections.
const SECTIONS: &str = "sections";

pub struct Record<'a> {
    object: &'a str,
    /// In the order of the object.
    fields: Vec<Field<'a>>,
    names: &'a FieldNames,
}

impl<'a> Record<'a> {
    pub fn new(object: &'a str, names: &'a FieldNames) -> Result<Self> {
        Ok(Self {
            object,
            fields: parse_fields(object)?,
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

    /// Whether the record has a field `sections` that rhetor did not write.
    fn has_foreign_sections(&self) -> bool {
        self.get(SECTIONS)
            .is_some_and(|sections| !(self.is_analysis() && is_outline(sections)))
    }

    pub fn read(&self, paragraphs: Paragraphs, limits: Limits) -> Result<Analysis> {
        let mut analysis = if self.is_analysis() {
            self.analysis()?
        } else {
            let text = self.text()?;
            limits.check_text(text.len())?;
            Document::plain(&text, paragraphs).into()
        };
        if let Some(id) = self.id() {
            analysis.document.id = id;
        }
        Ok(analysis)
    }

    fn analysis(&self) -> Result<Analysis> {
        if self.has_foreign_sections() {
            return json::read(&object_without(&self.fields, SECTIONS));
        }
        json::read(self.object)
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

    /// The output line for this record: `result`, which is a line of jsonl that may have the keys
    /// `own_keys`, and then the record's other fields.
    pub fn output_line(&self, result: &str, own_keys: &[&str]) -> Result<String> {
        let mut result = self.restore_numeric_id(result);
        let has_foreign_sections = self.has_foreign_sections();
        if has_foreign_sections {
            result = object_without(&parse_fields(&result)?, SECTIONS);
        }
        let is_analysis = self.is_analysis();
        Ok(self.append_fields(result, own_keys, |name| match name {
            SECTIONS => !has_foreign_sections,
            "text" if self.names.text_field == name => true,
            "id" if self.names.id_field == name => true,
            _ => is_analysis && json::KEYS.contains(&name),
        }))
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

    /// The output line for a record that failed. It says why, and keeps all that the record
    /// held. `record` is `None` if it was no JSON object.
    pub fn error_line(record: Option<&Self>, line: usize, error: &str) -> String {
        const LEADING_FIELDS: [&str; 2] = ["id", "text"];
        let error_fields = format!(r#""error":{},"error_line":{line}"#, quoted(error));
        let Some(record) = record else {
            return format!("{{{error_fields}}}\n");
        };
        let mut object = String::from("{");
        for name in LEADING_FIELDS {
            if let Some(json) = record.get(name) {
                push_field(&mut object, name, json);
                object.push(',');
            }
        }
        object += &error_fields;
        object.push('}');
        record.append_fields(object, &json::KEYS, |name| LEADING_FIELDS.contains(&name))
    }

    /// `object` as a line, with the record's fields added at its end, except those that it has
    /// replaced. A field with one of the names `own_keys` becomes `input_NAME`.
    fn append_fields(
        &self,
        mut object: String,
        own_keys: &[&str],
        is_replaced: impl Fn(&str) -> bool,
    ) -> String {
        let unclosed = object.trim_end().strip_suffix('}').unwrap_or(&object);
        object.truncate(unclosed.len());
        for Field { name, json } in &self.fields {
            if is_replaced(name) {
                continue;
            }
            object.push(',');
            if name != SECTIONS && own_keys.contains(&name.as_str()) {
                push_field(&mut object, &format!("input_{name}"), json);
            } else {
                push_field(&mut object, name, json);
            }
        }
        object + "}\n"
    }
}

/// Whether a value is sections as rhetor writes them, which is never as an empty array.
fn is_outline(json: &str) -> bool {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    #[expect(dead_code, reason = "only the shape is checked")]
    struct Section {
        level: u64,
        title: String,
        first: u64,
        last: u64,
    }
    serde_json::from_str::<Vec<Section>>(json).is_ok_and(|sections| !sections.is_empty())
}

/// Writes a field without the line breaks and indents that its value may have in an array. No string
/// changes, since a line break in one is escaped.
fn push_field(object: &mut String, name: &str, json: &str) {
    object.push_str(&quoted(name));
    object.push(':');
    object.extend(json.split(['\r', '\n']).map(str::trim_ascii));
}
