//! How large a record may be, and how many are held at once. Each field and each record costs memory
//! however few bytes it has, so the limit on files does not bound them.

use crate::error::{Error, Result, invalid};
use crate::limits::Limits;

/// The most fields of a record, or cells of a row: four times the columns of a spreadsheet.
pub const MAX_FIELDS: usize = 65_536;

/// The most records of a file that is not streamed.
const MAX_HELD_RECORDS: usize = 500_000;

pub fn check_record_count(count: usize) -> Result<()> {
    if count > MAX_HELD_RECORDS {
        return Err(invalid!(
            "it has more than {MAX_HELD_RECORDS} records, which is too many to hold at once; \
             split it, or stream it on the command line with --to jsonl"
        ));
    }
    Ok(())
}

/// The most bytes of one record or row, which is held several times over while it is read.
#[derive(Clone, Copy)]
pub struct SizeLimit {
    pub bytes: usize,
    limits: Limits,
}

impl SizeLimit {
    /// Room for `texts` of the longest texts, within the limit on files. A lowered limit on texts
    /// does not count, since it says nothing of the other fields.
    pub fn new(limits: Limits, texts: usize) -> Self {
        let longest_text = limits.max_text.max(Limits::DEFAULT.max_text);
        let bytes = longest_text.saturating_mul(texts).min(limits.max_file);
        Self { bytes, limits }
    }

    /// The error for what is over the limit, with the flag that raises it.
    pub fn exceeded(self) -> Error {
        let bytes = self.bytes;
        if bytes == self.limits.max_file {
            return self.limits.file_too_large();
        }
        invalid!("it is longer than {bytes} bytes; split it, or raise the limit with --max-text")
    }
}
