//! Records: JSON objects with a text, on the lines of jsonl or in an array. A record is rhetor's
//! own JSON, or any other object, whose other fields pass through untouched.

mod array;
mod bounds;
mod entry;
mod fields;
mod lines;
mod names;
mod read;
mod record;
mod split;
#[cfg(test)]
mod tests;

pub use bounds::{MAX_FIELDS, SizeLimit, check_record_count};
pub use entry::{Entry, Place};
#[cfg(feature = "serve")]
pub use fields::parse_fields;
pub use fields::quoted;
pub use lines::{Line, Lines};
pub use names::FieldNames;
pub use read::{is_array, read};
pub use record::Record;
pub use split::JsonEntries;
