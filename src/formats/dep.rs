//! SciDTB's dependencies: JSON records after a dummy root, with no nuclearity and no ranks.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::escape::guard_end;
use crate::error::{Result, invalid};
use crate::text::Builder;
use crate::tree::{Analysis, Attachment, Extras, Tree};

/// The label of a record whose parent is -1.
const UNATTACHED: &str = "null";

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

pub fn read(text: &str, warnings: &mut Vec<String>) -> Result<Analysis> {
    let mut records = serde_json::from_str::<File>(text)
        .map_err(|cause| invalid!("not a dep file: {cause}"))?
        .root;
    records.retain(|record| record.id != 0);
    records.sort_by_key(|record| record.id);
    if let Some(pair) = records.windows(2).find(|pair| pair[0].id == pair[1].id) {
        return Err(invalid!("two EDUs have the id {}", pair[0].id));
    }
    let index: HashMap<i64, usize> = records
        .iter()
        .enumerate()
        .map(|(index, record)| (record.id, index))
        .collect();
    let (mut builder, mut arcs, mut extras) = (
        Builder::default(),
        Vec::new(),
        Extras {
            unranked: true,
            ..Extras::default()
        },
    );
    for (
        edu,
        Record {
            id,
            parent,
            text,
            relation,
        },
    ) in records.iter().enumerate()
    {
        if !builder.push_marked(text, |text| text.into()) {
            return Err(invalid!("EDU {id} has no text"));
        }
        let label = relation
            .as_deref()
            .map(str::trim)
            .filter(|label| !label.is_empty())
            .unwrap_or(UNATTACHED);
        if *parent > 0 {
            let head = index.get(parent).ok_or_else(|| {
                invalid!("EDU {id} depends on EDU {parent}, which does not exist")
            })?;
            arcs.push(Some(Attachment::new(*head, label, false, 0)));
            continue;
        }
        arcs.push(None);
        if *parent < 0 {
            warnings.push(format!(
                "EDU {id} is attached to nothing; it is read as one more root"
            ));
            extras.root_labels.push((edu, UNATTACHED.into()));
        } else if !label.eq_ignore_ascii_case("root") {
            extras.root_labels.push((edu, label.into()));
        }
    }
    let document = builder.finish();
    Ok(Analysis {
        tree: Some(Tree::new(arcs)?.ranked(&document.positions())),
        document,
        extras,
    })
}

pub fn write(analysis: &Analysis, tree: &Tree) -> Result<String> {
    let (document, positions) = (&analysis.document, analysis.document.positions());
    let mut root = vec![Record {
        id: 0,
        parent: -1,
        text: "ROOT".into(),
        relation: Some(UNATTACHED.into()),
    }];
    for (edu, arc) in tree.arcs().iter().enumerate() {
        let own_label = || analysis.extras.root_label(edu).unwrap_or("ROOT");
        let (parent, relation) = match arc {
            Some(arc) => (arc.head as i64 + 1, &*arc.relation),
            None => (if own_label() == UNATTACHED { -1 } else { 0 }, own_label()),
        };
        let marks = ["", " <S>", " <S> <P>", " <S>"][positions.boundary_before(edu + 1) as usize];
        root.push(Record {
            id: edu as i64 + 1,
            parent,
            text: guard_end(document.edu_text(edu)) + marks,
            relation: Some(relation.into()),
        });
    }
    serde_json::to_string_pretty(&File { root })
        .map(|json| json + "\n")
        .map_err(|cause| invalid!("{cause}"))
}
