//! SciDTB's dependencies: JSON records after a dummy root, with no nuclearity and no ranks.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::checks::refuse_escaped_nul;
use super::marks::{MarkedEdu, guard_end};
use crate::error::{Result, invalid};
use crate::text::{Boundary, DocumentBuilder};
use crate::tree::{Analysis, Attachment, Extras, RootLabel, Tree};

/// The id of the dummy root, which is the parent of the tree's real root.
const DUMMY_ROOT: i64 = 0;
const ROOT_LABEL: &str = "ROOT";

/// The parent of the dummy root, and of an EDU that is attached to nothing.
const NO_PARENT: i64 = -1;
const UNATTACHED_LABEL: &str = "null";

#[derive(Serialize, Deserialize)]
struct File {
    root: Vec<Record>,
}

#[derive(Serialize, Deserialize)]
struct Record {
    id: i64,
    parent: i64,
    text: String,
    relation: Option<String>,
}

impl Record {
    fn label(&self) -> &str {
        match self.relation.as_deref().map(str::trim) {
            None | Some("") => UNATTACHED_LABEL,
            Some(label) => label,
        }
    }
}

pub fn read(text: &str, warnings: &mut Vec<String>) -> Result<Analysis> {
    let records = edu_records(text)?;
    let edu_by_id: HashMap<i64, usize> = records
        .iter()
        .enumerate()
        .map(|(edu, record)| (record.id, edu))
        .collect();

    let mut builder = DocumentBuilder::default();
    let mut arcs = Vec::new();
    let mut root_labels = Vec::new();
    for (edu, record) in records.iter().enumerate() {
        let Record { id, parent, .. } = *record;
        if !MarkedEdu::parse(&record.text).add_to(&mut builder) {
            return Err(invalid!("EDU {id} has no text"));
        }
        let label = record.label();
        if parent > DUMMY_ROOT {
            let head = *edu_by_id.get(&parent).ok_or_else(|| {
                invalid!("EDU {id} depends on EDU {parent}, which does not exist")
            })?;
            arcs.push(Some(Attachment::new(head, label, false, 0)));
            continue;
        }
        arcs.push(None);
        if parent < DUMMY_ROOT {
            warnings.push(format!(
                "EDU {id} is attached to nothing; it is read as one more root"
            ));
            root_labels.push(RootLabel {
                edu,
                label: UNATTACHED_LABEL.into(),
            });
        } else if !label.eq_ignore_ascii_case(ROOT_LABEL) {
            root_labels.push(RootLabel {
                edu,
                label: label.into(),
            });
        }
    }

    let document = builder.finish();
    let tree = Tree::new(arcs)?.ranked(&document.positions());
    Ok(Analysis {
        document,
        tree: Some(tree),
        extras: Extras {
            unranked: true,
            root_labels,
            ..Extras::default()
        },
    })
}

/// The records without the dummy root, sorted by id.
fn edu_records(text: &str) -> Result<Vec<Record>> {
    refuse_escaped_nul(text)?;
    let file: File =
        serde_json::from_str(text).map_err(|cause| invalid!("not a dep file: {cause}"))?;
    let mut records = file.root;
    records.retain(|record| record.id != DUMMY_ROOT);
    records.sort_by_key(|record| record.id);
    if let Some(pair) = records.windows(2).find(|pair| pair[0].id == pair[1].id) {
        return Err(invalid!("two EDUs have the id {}", pair[0].id));
    }
    Ok(records)
}

pub fn write(analysis: &Analysis, tree: &Tree) -> Result<String> {
    let document = &analysis.document;
    let positions = document.positions();
    let mut records = vec![Record {
        id: DUMMY_ROOT,
        parent: NO_PARENT,
        text: "ROOT".into(),
        relation: Some(UNATTACHED_LABEL.into()),
    }];
    for (edu, arc) in tree.arcs().iter().enumerate() {
        let label = match arc {
            Some(arc) => &arc.relation,
            None => analysis.extras.root_label(edu).unwrap_or(ROOT_LABEL),
        };
        let parent = match arc {
            Some(arc) => arc.head as i64 + 1,
            None if label == UNATTACHED_LABEL => NO_PARENT,
            None => DUMMY_ROOT,
        };
        let marks = marks_for(positions.boundary_before(edu + 1));
        records.push(Record {
            id: edu as i64 + 1,
            parent,
            text: guard_end(document.edu_text(edu)) + marks,
            relation: Some(label.into()),
        });
    }
    let file = File { root: records };
    let json = serde_json::to_string_pretty(&file).map_err(|cause| invalid!("{cause}"))?;
    Ok(json + "\n")
}

/// What ends the text of an EDU that this boundary follows.
fn marks_for(boundary: Boundary) -> &'static str {
    match boundary {
        Boundary::Edu => "",
        Boundary::Sentence | Boundary::Document => " <S>",
        Boundary::Paragraph => " <S> <P>",
    }
}
