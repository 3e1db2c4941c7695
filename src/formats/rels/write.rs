//! Writes a tree as rows whose word numbers are those of the document's CoNLL-U.

use std::ops::Range;
use std::sync::LazyLock;

use super::table::{BACKWARDS, FORWARDS, Unit};
use crate::error::{Result, invalid};
use crate::formats::conllu::{self, NumberedDocument};
use crate::formats::format::Format;
use crate::text::collapse_whitespace;
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, Attachment, Tree, is_same_unit};

const HEADER: &str = "doc\tunit1_toks\tunit2_toks\tunit1_txt\tunit2_txt\tu1_raw\tu2_raw\t\
                      s1_toks\ts2_toks\tunit1_sent\tunit2_sent\tdir\trel_type\torig_label\tlabel\n";

/// What stands between the parts of a unit.
const GAP: &str = " <*> ";

/// RST does not tell explicit relations from implicit ones.
const RELATION_TYPE: &str = "none";

/// From relations to the classes in the column `label`.
pub fn class_map() -> &'static RelationMap {
    static MAP: LazyLock<RelationMap> =
        LazyLock::new(|| RelationMap::open("disrpt").expect("the map is built in"));
    &MAP
}

pub fn write(analysis: &Analysis, tree: &Tree) -> Result<String> {
    let text = NumberedText::of(analysis)?;
    let name = match text.document.analysis.id() {
        "" => collapse_whitespace(analysis.id()),
        name => collapse_whitespace(name),
    };
    let units = Units::of(tree);

    let mut out = HEADER.to_owned();
    for (dependent, arc) in tree.attached() {
        if units.is_later_part[dependent] {
            continue;
        }
        let first = text.cells(&units.edus[dependent.min(arc.head)]);
        let second = text.cells(&units.edus[dependent.max(arc.head)]);
        let arrow = if dependent < arc.head {
            FORWARDS
        } else {
            BACKWARDS
        };
        let relation = collapse_whitespace(&arc.relation);
        let row = [
            &name,
            &first.numbers,
            &second.numbers,
            &first.words,
            &second.words,
            &first.raw_text,
            &second.raw_text,
            &first.sentence_numbers,
            &second.sentence_numbers,
            &first.sentence_words,
            &second.sentence_words,
            arrow,
            RELATION_TYPE,
            &relation,
            class_map().class(&relation).unwrap_or(&relation),
        ];
        out += &row.join("\t");
        out.push('\n');
    }
    Ok(out)
}

/// The EDUs that same-unit joins.
struct Units {
    /// What a row names for each EDU: a whole unit for its first part, and a later part alone.
    edus: Vec<Vec<usize>>,
    /// Whether an EDU's arc is told by its unit, and needs no row.
    is_later_part: Vec<bool>,
}

impl Units {
    fn of(tree: &Tree) -> Self {
        let mut starts: Vec<usize> = (0..tree.len()).collect();
        let mut is_in_a_row = vec![false; tree.len()];
        for (edu, arc) in tree.attached() {
            if continues_unit(edu, arc) {
                starts[edu] = starts[arc.head];
            } else {
                is_in_a_row[edu] = true;
                is_in_a_row[arc.head] = true;
            }
        }

        let mut units = Self {
            edus: (0..tree.len()).map(|edu| vec![edu]).collect(),
            is_later_part: vec![false; tree.len()],
        };
        for (edu, start) in starts.into_iter().enumerate() {
            // A unit that no row names would be lost, so its same-unit arcs keep their rows.
            if start != edu && is_in_a_row[start] {
                units.edus[start].push(edu);
                units.is_later_part[edu] = true;
            }
        }
        units
    }
}

fn continues_unit(dependent: usize, arc: &Attachment) -> bool {
    arc.head < dependent && is_same_unit(&arc.relation)
}

/// What a row says of one of its units.
struct UnitCells {
    numbers: String,
    words: String,
    raw_text: String,
    sentence_numbers: String,
    sentence_words: String,
}

/// A document as a reader of its CoNLL-U will find it.
struct NumberedText {
    document: NumberedDocument,
    /// The first word of each EDU, and then the number of words.
    edu_edges: Vec<usize>,
    /// The same for sentences.
    sentence_edges: Vec<usize>,
}

impl NumberedText {
    fn of(analysis: &Analysis) -> Result<Self> {
        let conllu = conllu::write(analysis, Format::Conllu);
        let numbered = conllu::read_numbered(&conllu, &mut Vec::new())?.swap_remove(0);
        let document = &numbered.analysis.document;
        let edu_starts = document.edu_ranges().iter().map(|edu| edu.start);
        let edu_edges = word_edges(&numbered, edu_starts);
        let has_all_edus = document.edu_ranges().len() == analysis.document.edu_ranges().len();
        if !has_all_edus || !edu_edges.is_sorted_by(|edge, next| edge < next) {
            return Err(invalid!("an EDU has no word of its own for rels to name"));
        }
        let sentence_edges = word_edges(&numbered, document.sentences.iter().flatten().copied());
        Ok(Self {
            document: numbered,
            edu_edges,
            sentence_edges,
        })
    }

    /// `edus` ascend.
    fn cells(&self, edus: &[usize]) -> UnitCells {
        let document = &self.document.analysis.document;
        let ranges = document.edu_ranges();
        let mut parts = Vec::new();
        let mut raw_parts = Vec::new();
        for run in edus.chunk_by(|edu, next| edu + 1 == *next) {
            let first = run[0];
            let last = run[run.len() - 1];
            parts.push(self.edu_edges[first]..self.edu_edges[last + 1]);
            raw_parts.push(&document.text[ranges[first].start..ranges[last].end]);
        }
        let unit = Unit { parts };
        let sentences = self.sentences_around(&unit);
        UnitCells {
            numbers: unit.to_string(),
            words: self.words(&unit),
            raw_text: collapse_whitespace(&raw_parts.join(GAP)),
            sentence_numbers: sentences.to_string(),
            sentence_words: self.words(&sentences),
        }
    }

    /// From the start of the sentence of a unit's first word to the end of that of its last.
    fn sentences_around(&self, unit: &Unit) -> Unit {
        let edges = &self.sentence_edges;
        let start = unit.parts[0].start;
        let end = unit.parts[unit.parts.len() - 1].end;
        let first = edges.partition_point(|&edge| edge <= start) - 1;
        let last = edges.partition_point(|&edge| edge < end);
        let words: Range<usize> = edges[first]..edges[last];
        Unit { parts: vec![words] }
    }

    fn words(&self, unit: &Unit) -> String {
        let mut parts = Vec::new();
        for part in &unit.parts {
            let words = &self.document.words[part.clone()];
            let forms: Vec<&str> = words.iter().map(|word| word.form.as_str()).collect();
            parts.push(forms.join(" "));
        }
        collapse_whitespace(&parts.join(GAP))
    }
}

/// The index of the word at each of some offsets, and then the number of words. The first is 0.
fn word_edges(document: &NumberedDocument, offsets: impl Iterator<Item = usize>) -> Vec<usize> {
    let words = &document.words;
    let later = offsets
        .skip(1)
        .map(|offset| words.partition_point(|word| word.start < offset));
    [0].into_iter().chain(later).chain([words.len()]).collect()
}
