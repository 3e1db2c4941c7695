//! A table of labels and their classes, as a file gives it.

use std::collections::{BTreeSet, HashMap};

use crate::error::{Result, invalid};

#[derive(Clone, Debug, Default)]
pub struct ClassTable {
    /// Keyed by lower-case label.
    classes: HashMap<String, String>,
}

impl ClassTable {
    /// Reads a label and its class from each line. Lines that start with `#` are comments.
    pub fn parse(text: &str) -> Result<Self> {
        let mut classes = HashMap::new();
        let text = text.replace("\r\n", "\n");
        for (index, line) in text.split(['\n', '\r']).enumerate() {
            let line_number = index + 1;
            match fields(line)[..] {
                [] => {}
                [first, ..] if first.starts_with('#') => {}
                [label, class] => {
                    let earlier = classes.insert(label.to_lowercase(), class.to_owned());
                    if earlier.is_some_and(|earlier| earlier != class) {
                        return Err(invalid!(
                            "line {line_number}: {label} is given a second class"
                        ));
                    }
                }
                _ => {
                    return Err(invalid!(
                        "line {line_number}: expected a label and its class"
                    ));
                }
            }
        }
        if classes.is_empty() {
            return Err(invalid!("the relation map is empty"));
        }

        // Each class maps to itself, so that mapping twice changes nothing.
        let class_names: BTreeSet<String> = classes.values().cloned().collect();
        for class in class_names {
            classes.entry(class.to_lowercase()).or_insert(class);
        }
        Ok(Self { classes })
    }

    /// The class of `label`, whatever its case. RST-DT's suffixes (`-e` for embedded, then `-n` or
    /// `-s` for nuclearity) are dropped if the label is not listed with them.
    pub fn class(&self, label: &str) -> Option<&str> {
        let label = label.to_lowercase().replace("sameunit", "same-unit");
        let without_embedding = label.strip_suffix("-e").unwrap_or(&label);
        let without_nuclearity = without_embedding
            .strip_suffix("-n")
            .or_else(|| without_embedding.strip_suffix("-s"))
            .unwrap_or(without_embedding);
        [&label, without_embedding, without_nuclearity]
            .into_iter()
            .find_map(|label| self.classes.get(label))
            .map(String::as_str)
    }
}

/// The non-empty fields of a line, unquoted. They are split at tabs, or else at commas, semicolons
/// or spaces, in that order of preference.
fn fields(line: &str) -> Vec<&str> {
    let separator = ['\t', ',', ';']
        .into_iter()
        .find(|&separator| line.trim().contains(separator))
        .unwrap_or(' ');
    line.split(separator)
        .map(|field| field.trim().trim_matches('"'))
        .filter(|field| !field.is_empty())
        .collect()
}
