//! Tells the files that a folder is for from those that may only happen to lie in it.
//!
//! A corpus often comes with guidelines in Word and a spreadsheet about its texts. Such a file is a
//! stray if the folder has a file of an earlier [`Rank`], and must not make the folder fail.

use super::source::Source;
use crate::formats::format::Format;

/// How likely a kind of file is to be what its folder is for. The likeliest is first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    TextOrTreebank,
    OtherDocument,
    Table,
}

fn rank(source: &Source) -> Rank {
    match source.format {
        Some(Format::Docx | Format::Epub | Format::Srt | Format::Vtt) => Rank::OtherDocument,
        Some(Format::Csv | Format::Tsv) => Rank::Table,
        _ => Rank::TextOrTreebank,
    }
}

pub fn is_table(source: &Source) -> bool {
    rank(source) == Rank::Table
}

pub fn may_be_stray(source: &Source) -> bool {
    rank(source) != Rank::TextOrTreebank
}

/// The files of one input.
pub struct Listing {
    pub sources: Vec<Source>,
    pub strays: Vec<Source>,
}

impl Listing {
    pub fn new(files: Vec<Source>) -> Self {
        let first_rank = files.iter().map(rank).min();
        let (sources, strays) = files
            .into_iter()
            .partition(|file| Some(rank(file)) == first_rank);
        Self { sources, strays }
    }
}
