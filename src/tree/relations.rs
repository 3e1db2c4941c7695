//! Maps from fine relation labels to coarse classes.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use crate::error::{Result, invalid};
use crate::files;
use crate::text::decode::decode;

/// The name and the text of each built-in map.
const BUILT_IN: [(&str, &str); 3] = [
    ("gum", include_str!("../../data/relations/gum.tsv")),
    ("scidtb", include_str!("../../data/relations/scidtb.tsv")),
    ("rst-dt", include_str!("../../data/relations/rst-dt.tsv")),
];

/// The class of each relation label in one inventory.
#[derive(Clone, Debug)]
pub struct RelationMap {
    pub name: String,
    /// Keyed by lower-case label.
    classes: HashMap<String, String>,
}

impl RelationMap {
    /// The built-in map with this name, or else the file at this path.
    pub fn open(name: &str) -> Result<Self> {
        if let Some(map) = Self::built_in().find(|map| map.name == name) {
            return Ok(map);
        }
        let path = Path::new(name);
        if !path.is_file() {
            return Err(invalid!(
                "unknown relation map {name}; choose gum, scidtb, rst-dt or a file"
            ));
        }
        let bytes = files::read(path)?;
        let mut ignored_warnings = Vec::new();
        decode(&bytes, &mut ignored_warnings)
            .and_then(|text| Self::parse(name, &text))
            .map_err(|error| error.at(name))
    }

    fn built_in() -> impl Iterator<Item = Self> {
        BUILT_IN
            .into_iter()
            .map(|(name, text)| Self::parse(name, text).expect("the built-in maps are well formed"))
    }

    /// Reads a label and its class from each line. Lines that start with `#` are comments.
    fn parse(name: &str, text: &str) -> Result<Self> {
        let mut classes = HashMap::new();
        for (index, line) in lines(text).enumerate() {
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
        Ok(Self {
            name: name.to_owned(),
            classes,
        })
    }

    /// The first built-in map that knows the most of `labels`, if it knows at least nine in ten.
    pub fn detect(labels: &BTreeSet<&str>) -> Option<Self> {
        let best = Self::built_in().min_by_key(|map| Reverse(map.count_known(labels)))?;
        let knows_enough = 10 * best.count_known(labels) >= 9 * labels.len();
        knows_enough.then_some(best)
    }

    fn count_known(&self, labels: &BTreeSet<&str>) -> usize {
        labels
            .iter()
            .filter(|label| self.class(label).is_some())
            .count()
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

    /// The class of `label`, or the label itself if there is no map or the map does not know it.
    pub fn apply(map: Option<&Self>, label: &str) -> String {
        map.and_then(|map| map.class(label))
            .unwrap_or(label)
            .to_owned()
    }
}

/// Splits at LF, CR or CRLF. A text with any CR loses its empty lines, so that CRLF counts once.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let keeps_empty_lines = !text.contains('\r');
    text.split(['\n', '\r'])
        .filter(move |line| keeps_empty_lines || !line.is_empty())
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

#[cfg(test)]
mod tests {
    use super::*;

    fn detected_name(labels: &[&str]) -> Option<String> {
        let labels = labels.iter().copied().collect();
        RelationMap::detect(&labels).map(|map| map.name)
    }

    #[test]
    fn built_in_maps_have_their_published_sizes() {
        let sizes: Vec<_> = RelationMap::built_in()
            .map(|map| map.classes.values().collect::<BTreeSet<_>>().len())
            .collect();
        assert_eq!(sizes, [15, 16, 18]);
    }

    #[test]
    fn case_and_suffixes_do_not_matter() {
        let map = RelationMap::open("rst-dt").unwrap();
        assert_eq!(map.class("consequence-s-e"), Some("Cause"));
        assert_eq!(map.class("List"), Some("Joint"));
        assert_eq!(map.class("attribution-n"), Some("Attribution"));
        assert_eq!(
            map.class("TextualOrganization"),
            Some("Textual-Organization")
        );
        assert_eq!(map.class("sameunit"), Some("Same-Unit"));
        assert_eq!(map.class("Cause"), Some("Cause"));
        assert_eq!(map.class("e-elaboration"), None);
    }

    #[test]
    fn the_inventory_is_recognised() {
        assert_eq!(detected_name(&["joint-list", "same-unit"]).unwrap(), "gum");
        assert_eq!(detected_name(&["elab-aspect", "cause"]).unwrap(), "scidtb");
        assert_eq!(
            detected_name(&["elaboration-additional-e", "List", "reason"]).unwrap(),
            "rst-dt"
        );
        assert_eq!(detected_name(&["begründung", "list"]), None);
    }

    #[test]
    fn a_users_file_is_checked() {
        let map = RelationMap::parse("mine", "# mine\r\na b, X\r\nc Y\r\n").unwrap();
        assert_eq!(map.class("A B"), Some("X"));

        let error = RelationMap::parse("mine", "a X\n\nb\n").unwrap_err();
        assert_eq!(error.to_string(), "line 3: expected a label and its class");
    }
}
