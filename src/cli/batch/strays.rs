//! Decides which of a folder's strays a batch reads: the Word files, e-books, subtitles and tables
//! that lie beside its other files. A stray never fails the batch or takes another file's output.

use std::collections::HashSet;
use std::path::PathBuf;

use rayon::prelude::*;

use super::entries;
use super::tally::Tally;
use crate::error::{Result, invalid};
use crate::formats::Format;
use crate::formats::sources::{Listing, Reader, STRAY_REASON, Source, is_table};

pub struct StrayFilter<'a> {
    reader: &'a Reader<'a>,
    /// Whether the output has room for more documents.
    has_room: bool,
    has_prose: bool,
    has_records: bool,
    /// The paths of the folder's other files, without their extensions.
    stems: HashSet<PathBuf>,
}

impl<'a> StrayFilter<'a> {
    /// The strays to read. The others are passed over.
    pub fn select(
        listing: &Listing,
        reader: &'a Reader<'a>,
        has_room: bool,
        tally: &mut Tally,
    ) -> Vec<Source> {
        let formats = || listing.sources.iter().filter_map(|source| source.format);
        let filter = Self {
            reader,
            has_room,
            has_prose: formats().any(Format::is_prose),
            has_records: formats().any(|format| format == Format::Jsonl),
            stems: listing.sources.iter().map(stem).collect(),
        };
        let verdicts: Vec<_> = listing
            .strays
            .par_iter()
            .map(|stray| filter.check(stray))
            .collect();
        let mut selected = Vec::new();
        for (stray, verdict) in listing.strays.iter().zip(verdicts) {
            match verdict {
                Ok(()) => selected.push(stray.clone()),
                Err(reason) => tally.pass_over(stray, &reason),
            }
        }
        selected
    }

    /// Fails with the reason for passing a stray over.
    fn check(&self, stray: &Source) -> Result<()> {
        // A table beside texts is most often about them, unless the call asks for its column.
        let asks_for_tables = !self.reader.fields.has_default_text_field() && !self.has_records;
        if !self.has_prose || !self.has_room || (is_table(stray) && !asks_for_tables) {
            return Err(invalid!("{STRAY_REASON}"));
        }
        if self.stems.contains(&stem(stray)) {
            return Err(invalid!("another file has the same name"));
        }
        self.check_readable(stray)
    }

    /// This is tried beforehand, because the number of inputs decides whether results get titles.
    fn check_readable(&self, stray: &Source) -> Result<()> {
        if is_table(stray) {
            return entries::open(stray.open()?, stray, self.reader).map(drop);
        }
        let documents = self.reader.read(stray, &mut Vec::new())?;
        if self.reader.for_parsing {
            for analysis in documents {
                self.reader.limits.check_text(analysis.text().len())?;
            }
        }
        Ok(())
    }
}

fn stem(source: &Source) -> PathBuf {
    source.path.with_extension("")
}
