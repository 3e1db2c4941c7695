//! One spelling for all the labels that differ only in case.

use std::collections::HashMap;

#[derive(Clone, Debug, Default)]
pub struct Spellings {
    by_lowercase: HashMap<String, String>,
}

impl Spellings {
    /// Takes the first spelling of each label, so that a report can show gold's.
    pub fn new<'a>(labels: impl IntoIterator<Item = &'a str>) -> Self {
        let mut by_lowercase = HashMap::new();
        for label in labels {
            by_lowercase
                .entry(label.to_lowercase())
                .or_insert_with(|| label.to_owned());
        }
        Self { by_lowercase }
    }

    /// A label that it was not given is spelt in lower case.
    pub fn of(&self, label: &str) -> String {
        let lowercase = label.to_lowercase();
        match self.by_lowercase.get(&lowercase) {
            Some(spelling) => spelling.clone(),
            None => lowercase,
        }
    }
}
