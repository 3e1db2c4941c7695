//! Maps from fine relation labels to classes.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use crate::error::{Result, invalid};
use crate::files;
use crate::text::decode::decode;

const BUILT_IN: [(&str, &str); 3] = [
    ("gum", include_str!("../../data/relations/gum.tsv")),
    ("scidtb", include_str!("../../data/relations/scidtb.tsv")),
    ("rst-dt", include_str!("../../data/relations/rst-dt.tsv")),
];

#[derive(Clone, Debug)]
pub struct RelationMap {
    pub name: String,
    /// By lower-case label.
    classes: HashMap<String, String>,
}

impl RelationMap {
    /// A built-in map, or a file.
    pub fn open(name: &str) -> Result<Self> {
        if let Some(map) = Self::built_in().find(|map| map.name == name) {
            return Ok(map);
        }
        if !Path::new(name).is_file() {
            return Err(invalid!(
                "unknown relation map {name}; choose gum, scidtb, rst-dt or a file"
            ));
        }
        let text = decode(&files::read(Path::new(name))?, &mut Vec::new());
        text.and_then(|text| Self::parse(name, &text))
            .map_err(|error| error.at(name))
    }

    fn built_in() -> impl Iterator<Item = Self> {
        BUILT_IN
            .into_iter()
            .map(|(name, text)| Self::parse(name, text).expect("the built-in maps are well formed"))
    }

    /// A label and its class on each line, split at a tab, a comma, a semicolon or else spaces.
    fn parse(name: &str, text: &str) -> Result<Self> {
        let mut classes = HashMap::new();
        for (index, line) in text
            .split(['\n', '\r'])
            .filter(|line| !line.is_empty() || !text.contains('\r'))
            .enumerate()
        {
            let separator = ['\t', ',', ';']
                .into_iter()
                .find(|&mark| line.trim().contains(mark))
                .unwrap_or(' ');
            let fields: Vec<_> = line
                .split(separator)
                .map(|field| field.trim().trim_matches('"'))
                .filter(|field| !field.is_empty())
                .collect();
            match fields[..] {
                [] => {}
                [first, ..] if first.starts_with('#') => {}
                [label, class] => {
                    if classes
                        .insert(label.to_lowercase(), class.to_owned())
                        .is_some_and(|old| old != class)
                    {
                        return Err(invalid!(
                            "line {}: {label} is given a second class",
                            index + 1
                        ));
                    }
                }
                _ => {
                    return Err(invalid!(
                        "line {}: expected a label and its class",
                        index + 1
                    ));
                }
            }
        }
        if classes.is_empty() {
            return Err(invalid!("the relation map is empty"));
        }
        // Mapping twice changes nothing.
        for class in classes.values().cloned().collect::<BTreeSet<_>>() {
            classes.entry(class.to_lowercase()).or_insert(class);
        }
        Ok(Self {
            name: name.to_owned(),
            classes,
        })
    }

    /// The built-in map that knows most of these distinct labels, if it knows nine in ten.
    pub fn detect(labels: &BTreeSet<&str>) -> Option<Self> {
        let known = |map: &Self| {
            labels
                .iter()
                .filter(|label| map.class(label).is_some())
                .count()
        };
        Self::built_in()
            .min_by_key(|map| std::cmp::Reverse(known(map)))
            .filter(|map| 10 * known(map) >= 9 * labels.len())
    }

    /// Ignores case, and RST-DT's suffixes if the label is not listed with them.
    pub fn class(&self, label: &str) -> Option<&str> {
        let label = label.to_lowercase().replace("sameunit", "same-unit");
        let outer = label.strip_suffix("-e").unwrap_or(&label);
        let base = outer
            .strip_suffix("-n")
            .or_else(|| outer.strip_suffix("-s"))
            .unwrap_or(outer);
        [&label, outer, base]
            .into_iter()
            .find_map(|label| self.classes.get(label))
            .map(String::as_str)
    }

    /// A label that the map does not know is its own class.
    pub fn apply(map: Option<&Self>, label: &str) -> String {
        map.and_then(|map| map.class(label))
            .unwrap_or(label)
            .to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
        let classes = [
            "consequence-s-e",
            "List",
            "attribution-n",
            "TextualOrganization",
            "sameunit",
            "Cause",
        ]
        .map(|label| map.class(label).unwrap());
        assert_eq!(
            classes,
            [
                "Cause",
                "Joint",
                "Attribution",
                "Textual-Organization",
                "Same-Unit",
                "Cause"
            ]
        );
        assert_eq!(map.class("e-elaboration"), None);
    }

    #[test]
    fn the_inventory_is_recognised() {
        let detect = |labels: &[&str]| {
            RelationMap::detect(&labels.iter().copied().collect()).map(|map| map.name)
        };
        assert_eq!(detect(&["joint-list", "same-unit"]).unwrap(), "gum");
        assert_eq!(detect(&["elab-aspect", "cause"]).unwrap(), "scidtb");
        assert_eq!(
            detect(&["elaboration-additional-e", "List", "reason"]).unwrap(),
            "rst-dt"
        );
        assert_eq!(detect(&["begründung", "list"]), None);
    }

    #[test]
    fn a_users_file_is_checked() {
        assert_eq!(
            RelationMap::parse("mine", "# mine\r\na b, X\r\nc Y\r\n")
                .unwrap()
                .class("A B"),
            Some("X")
        );
        assert_eq!(
            RelationMap::parse("mine", "a X\n\nb\n")
                .unwrap_err()
                .to_string(),
            "line 3: expected a label and its class"
        );
    }
}
