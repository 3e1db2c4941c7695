//! How much input is taken before it is refused. The defaults lie far above real use, and below what exhausts a laptop.

use crate::error::{Result, invalid};

/// A byte count, such as `500`, `64K`, `8M` or `2G`.
fn size(text: &str) -> std::result::Result<usize, String> {
    let upper = text.to_uppercase();
    let spelt = upper.trim_end_matches('B');
    let power = ['K', 'M', 'G']
        .iter()
        .position(|&unit| spelt.ends_with(unit))
        .map_or(0, |at| at + 1);
    let number = spelt[..spelt.len() - power.min(1)]
        .trim()
        .parse::<usize>()
        .ok();
    number
        .and_then(|number| number.checked_mul(1000usize.pow(power as u32)))
        .ok_or("write a size as 500, 64K, 8M or 2G".into())
}

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Limits {
    /// The largest file, or line of streamed jsonl, that is read
    #[arg(long, help_heading = "Limits", value_name = "SIZE", value_parser = size, default_value = "250M")]
    pub max_file: usize,
    /// The longest text of one document that is parsed
    #[arg(long, help_heading = "Limits", value_name = "SIZE", value_parser = size, default_value = "6M")]
    pub max_text: usize,
    /// The deepest nesting in a tree file
    #[arg(long, help_heading = "Limits", value_name = "N", default_value_t = Self::USUAL.max_depth)]
    pub max_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self::USUAL
    }
}

fn check(found: usize, limit: usize, what: impl Fn(&str) -> String, flag: &str) -> Result<()> {
    if found > limit {
        Err(invalid!(
            "{}; split it, or raise the limit with {flag}",
            what(&limit.to_string())
        ))
    } else {
        Ok(())
    }
}

impl Limits {
    pub const USUAL: Self = Self {
        max_file: 250_000_000,
        max_text: 6_000_000,
        max_depth: 200_000,
    };
    pub const NONE: Self = Self {
        max_file: usize::MAX,
        max_text: usize::MAX,
        max_depth: usize::MAX,
    };

    pub fn check_file(&self, bytes: usize) -> Result<()> {
        check(
            bytes,
            self.max_file,
            |limit| format!("it is larger than {limit} bytes"),
            "--max-file",
        )
    }

    pub fn check_text(&self, bytes: usize) -> Result<()> {
        check(
            bytes,
            self.max_text,
            |limit| format!("its text is longer than {limit} bytes"),
            "--max-text",
        )
    }

    pub fn check_depth(&self, depth: usize) -> Result<()> {
        check(
            depth,
            self.max_depth,
            |limit| format!("its tree is nested more than {limit} levels deep"),
            "--max-depth",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_and_the_flags_default_to_the_usual_limits() {
        assert_eq!(
            ["500", "64k", "8MB", "2 G", "M", "1.5M"].map(|text| size(text).ok()),
            [
                Some(500),
                Some(64_000),
                Some(8_000_000),
                Some(2_000_000_000),
                None,
                None
            ]
        );
        let flags =
            <Limits as clap::Args>::augment_args(clap::Command::new("")).get_matches_from([""]);
        let parsed = <Limits as clap::FromArgMatches>::from_arg_matches(&flags).unwrap();
        assert_eq!(format!("{parsed:?}"), format!("{:?}", Limits::USUAL));
    }
}
