//! The names that start speakers' turns in a transcript or a chat.

use std::collections::HashSet;

use super::line::Line;
use crate::text::pattern::Pattern;

/// A name before a colon or in angle brackets, perhaps with a time or a remark.
static SPEAKER: Pattern = Pattern::new(
    r"^(?: [\[(]?[0-9][0-9:./,\ -]+(?:[AP]M)?[\])]?\ (?:-\ )? )?
       (?: (?<name> \p{L}[^\s:,/]* | \p{Lu}[^\s:,]*(?:\ [\p{Lu}0-9][^\s:,]*){1,3} )
           (?:\ [\[(][^\])]*[\])])? (?::(?:\s|$)|：)
         | <(?<nickname>[^\s<>]+)>\s )",
);

/// A longer name, in bytes, is more likely a clause.
const MAX_NAME_LENGTH: usize = 40;

/// The name of the speaker that the line seems to start with.
pub fn speaker<'a>(line: &'a Line<'_>) -> Option<&'a str> {
    if !line.text.contains([':', '：', '<']) {
        return None;
    }
    let name = SPEAKER.captures(&line.text)?.iter().flatten().last()?;
    (name.len() <= MAX_NAME_LENGTH).then_some(name.as_str())
}

/// The names that start more than one line.
pub fn recurring_speakers<'a>(lines: &'a [Line<'_>]) -> HashSet<&'a str> {
    let mut seen = HashSet::new();
    let names = lines.iter().filter_map(speaker);
    names.filter(|&name| !seen.insert(name)).collect()
}
