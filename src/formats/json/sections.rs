//! From the `sections` of a JSON file back to an outline.

use super::schema::SectionRecord;
use crate::error::{Result, invalid};
use crate::text::outline::{HeadedSection, Outline};
use crate::text::{Document, Positions};

/// The outline of a document that has its EDUs and paragraphs. One without EDUs keeps its own.
pub fn outline(records: &[SectionRecord], document: &Document) -> Result<Outline> {
    if document.edus.is_none() {
        return Ok(document.outline.clone());
    }
    check_nesting(records, document.edu_ranges().len())?;
    let positions = document.positions();
    let sections = records
        .iter()
        .map(|record| section(record, document, &positions));
    Ok(Outline {
        sections: sections.collect(),
        list_items: Vec::new(),
    })
}

/// Each section must start no earlier than the one before, and lie inside any that it starts in.
fn check_nesting(records: &[SectionRecord], edu_count: usize) -> Result<()> {
    // The last EDU of each section around this one, the outermost first.
    let mut open_until = Vec::new();
    let mut previous_first = 1;
    for SectionRecord {
        title, first, last, ..
    } in records
    {
        while open_until.last().is_some_and(|end| end < first) {
            open_until.pop();
        }
        let limit = open_until.last().copied().unwrap_or(edu_count);
        if *first < previous_first || last < first || *last > limit {
            return Err(invalid!(
                "the section {title:?} over EDUs {first} to {last} does not fit the EDUs or the sections before it"
            ));
        }
        open_until.push(*last);
        previous_first = *first;
    }
    Ok(())
}

/// A section's heading is its first paragraph.
fn section(record: &SectionRecord, document: &Document, positions: &Positions) -> HeadedSection {
    let edus = &document.edu_ranges()[record.first - 1..record.last];
    let paragraphs = &positions.paragraph[record.first - 1..record.last];
    let heading_edus = paragraphs.partition_point(|&paragraph| paragraph == paragraphs[0]);
    HeadedSection {
        level: record.level,
        title: record.title.clone(),
        heading: edus[0].start..edus[heading_edus - 1].end,
        end: edus[edus.len() - 1].end,
    }
}
