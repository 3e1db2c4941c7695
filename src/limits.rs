//! How much input is taken before it is refused. The defaults lie far above real use, and below
//! what exhausts a laptop.

use std::fmt::Arguments;

use crate::error::{Error, Result, invalid};

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Limits {
    /// The largest file, unpacked archive, or streamed record that is read
    #[arg(
        long,
        help_heading = "Limits",
        value_name = "SIZE",
        value_parser = parse_size,
        default_value = "250M"
    )]
    pub max_file: usize,

    /// The longest text of one document that is parsed
    #[arg(
        long,
        help_heading = "Limits",
        value_name = "SIZE",
        value_parser = parse_size,
        default_value = "6M"
    )]
    pub max_text: usize,

    /// The most tags, marks and lines in a Markdown, HTML, Word, EPUB or subtitle file
    #[arg(
        long,
        help_heading = "Limits",
        value_name = "N",
        value_parser = parse_size,
        default_value = "2M"
    )]
    pub max_elements: usize,

    /// The deepest nesting in a tree file
    #[arg(
        long,
        help_heading = "Limits",
        value_name = "N",
        default_value_t = Self::DEFAULT.max_depth
    )]
    pub max_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Limits {
    pub const DEFAULT: Self = Self {
        max_file: 250_000_000,
        max_text: 6_000_000,
        max_elements: 2_000_000,
        max_depth: 200_000,
    };

    pub const UNLIMITED: Self = Self {
        max_file: usize::MAX,
        max_text: usize::MAX,
        max_elements: usize::MAX,
        max_depth: usize::MAX,
    };

    pub fn check_file(&self, bytes: usize) -> Result<()> {
        if bytes > self.max_file {
            return Err(self.file_too_large());
        }
        Ok(())
    }

    /// The error for a file, or a streamed record, that is over the limit.
    pub fn file_too_large(&self) -> Error {
        let limit = self.max_file;
        let problem = format_args!("it is larger than {limit} bytes");
        exceeded(problem, "--max-file")
    }

    /// Fails if the parts of an archive have more bytes than a file may.
    pub fn check_unpacked(&self, bytes: usize) -> Result<()> {
        let limit = self.max_file;
        if bytes > limit {
            let problem = format_args!("it unpacks to more than {limit} bytes");
            return Err(exceeded(problem, "--max-file"));
        }
        Ok(())
    }

    pub fn check_text(&self, bytes: usize) -> Result<()> {
        let limit = self.max_text;
        if bytes > limit {
            let problem = format_args!("its text is longer than {limit} bytes");
            return Err(exceeded(problem, "--max-text"));
        }
        Ok(())
    }

    /// An element takes hundreds of times its bytes in memory, so the size of a file says little.
    pub fn check_elements(&self, elements: usize) -> Result<()> {
        let limit = self.max_elements;
        if elements > limit {
            let problem = format_args!("its markup has more than {limit} elements");
            return Err(exceeded(problem, "--max-elements"));
        }
        Ok(())
    }

    /// The elements that so many bytes weigh as much as, where they are copied several times.
    pub fn elements_in(bytes: usize) -> usize {
        bytes / 32
    }

    pub fn check_depth(&self, depth: usize) -> Result<()> {
        let limit = self.max_depth;
        if depth > limit {
            let problem = format_args!("its tree is nested more than {limit} levels deep");
            return Err(exceeded(problem, "--max-depth"));
        }
        Ok(())
    }
}

/// The error for input over the limit that `flag` sets.
fn exceeded(problem: Arguments<'_>, flag: &str) -> Error {
    invalid!("{problem}; split it, or raise the limit with {flag}")
}

/// Reads a byte count, such as `500`, `64K`, `8M` or `2G`.
pub fn parse_size(text: &str) -> std::result::Result<usize, String> {
    let uppercase = text.to_uppercase();
    let size = uppercase.trim_end_matches('B');
    let multiplier = match size.chars().next_back() {
        Some('K') => 1_000,
        Some('M') => 1_000_000,
        Some('G') => 1_000_000_000,
        _ => 1,
    };
    let digits = size.strip_suffix(['K', 'M', 'G']).unwrap_or(size);
    if let Ok(number) = digits.trim().parse::<usize>()
        && let Some(bytes) = number.checked_mul(multiplier)
    {
        return Ok(bytes);
    }
    Err("write a size as 500, 64K, 8M or 2G".into())
}

#[cfg(test)]
mod tests {
    use clap::{Args, Command, FromArgMatches};

    use super::*;

    #[test]
    fn sizes_are_whole_numbers_with_an_optional_unit() {
        assert_eq!(parse_size("500"), Ok(500));
        assert_eq!(parse_size("64k"), Ok(64_000));
        assert_eq!(parse_size("8MB"), Ok(8_000_000));
        assert_eq!(parse_size("2 G"), Ok(2_000_000_000));
        assert!(parse_size("M").is_err());
        assert!(parse_size("1.5M").is_err());
    }

    #[test]
    fn the_flags_have_the_default_limits() {
        let matches = Limits::augment_args(Command::new("")).get_matches_from([""]);
        let parsed = Limits::from_arg_matches(&matches).unwrap();
        assert_eq!(format!("{parsed:?}"), format!("{:?}", Limits::DEFAULT));
    }
}
