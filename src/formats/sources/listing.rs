//! Tells the files that a folder is for from those that may only happen to lie in it.
//!
//! A corpus often comes with guidelines in Word and a spreadsheet about its texts. Such a file is a
//! stray if the folder has a file of an earlier [`Rank`], and must not make the folder fail.

use std::path::Path;

use super::passed_over::PassedOver;
use super::source::Source;
use crate::formats::format::Format;

/// Why a stray is passed over, unless there is a reason of its own.
pub const STRAY_REASON: &str =
    "it lies beside files of another kind; give it as an input of its own to read it";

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
    pub passed_over: PassedOver,
}

impl Listing {
    pub fn new(files: Vec<Source>) -> Self {
        let first_rank = files.iter().map(rank).min();
        let (sources, strays) = files
            .into_iter()
            .partition(|file| Some(rank(file)) == first_rank);
        Self {
            sources,
            strays,
            passed_over: PassedOver::default(),
        }
    }

    /// Takes out the results of a command that lie among its sources.
    pub fn remove_results(&mut self, is_result: impl Fn(&Path) -> bool) {
        self.sources.retain(|source| !is_result(&source.path));
        // Files that lie beside nothing but their own results are no strays.
        if self.sources.is_empty() {
            let rest = Self::new(std::mem::take(&mut self.strays));
            (self.sources, self.strays) = (rest.sources, rest.strays);
        }
    }

    /// Takes the sources that are `unwanted` out of the listing.
    pub(super) fn pass_over(&mut self, unwanted: impl Fn(&Source) -> bool, reason: &str) {
        let sources = self.sources.extract_if(.., |source| unwanted(source));
        self.passed_over
            .add(sources.map(|source| source.path), reason);
    }

    /// The sources, and all else as passed over.
    pub fn without_strays(mut self) -> (Vec<Source>, PassedOver) {
        let strays = self.strays.into_iter().map(|stray| stray.path);
        self.passed_over.add(strays, STRAY_REASON);
        (self.sources, self.passed_over)
    }

    /// The sources, with warnings that name all else.
    pub fn into_sources(self, warn: &mut dyn FnMut(String)) -> Vec<Source> {
        let (sources, passed_over) = self.without_strays();
        passed_over.warnings().into_iter().for_each(warn);
        sources
    }
}
