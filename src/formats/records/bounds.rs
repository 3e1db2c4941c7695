//! How many fields and records are held at once. Each costs memory however few bytes it has, so a
//! limit on bytes does not bound them.

use crate::error::{Result, invalid};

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
