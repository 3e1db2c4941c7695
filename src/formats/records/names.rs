//! The options that say where a record has its text and its id.

const DEFAULT_TEXT_FIELD: &str = "text";
const DEFAULT_ID_FIELD: &str = "id";

/// Which fields of a record, or columns of a table, hold its text and its id.
#[derive(Clone, Debug, clap::Args)]
pub struct FieldNames {
    /// The field of a JSON record, or the column of a table, that holds the text
    #[arg(long, value_name = "NAME", default_value = DEFAULT_TEXT_FIELD)]
    pub text_field: String,
    /// The field of a JSON record, or the column of a table, that names the document
    #[arg(long, value_name = "NAME", default_value = DEFAULT_ID_FIELD)]
    pub id_field: String,
}

impl FieldNames {
    pub fn has_default_text_field(&self) -> bool {
        self.text_field == DEFAULT_TEXT_FIELD
    }

    pub fn has_default_id_field(&self) -> bool {
        self.id_field == DEFAULT_ID_FIELD
    }
}

impl Default for FieldNames {
    fn default() -> Self {
        Self {
            text_field: DEFAULT_TEXT_FIELD.into(),
            id_field: DEFAULT_ID_FIELD.into(),
        }
    }
}
