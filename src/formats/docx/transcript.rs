//! A meeting's transcript, as Teams and Zoom save it: each turn has its time and its speaker on lines
//! of their own.

use crate::text::pattern::Pattern;

static TURN: Pattern = Pattern::new(
    r"^\s* (?:
        [0-9]+ (?::[0-9]+){1,2} [.,][0-9]+ \ * --> \ * [0-9]+ (?::[0-9]+){1,2} [.,][0-9]+ \ *
        (?: $ | \n (?: (?<above> [^\n]{1,60} ) \n )? )
      | (?<beside> \p{L} [^\n]{0,60}? ) [\ \t]{2,} (?<elapsed> [0-9]+ ) (?::[0-9]{2}){1,2} \ * \n
    )",
);

#[derive(Default)]
pub struct Transcript {
    /// Whether times beside names count from 0:00. Otherwise they are those of an agenda, and stay.
    counts_from_zero: Option<bool>,
}

impl Transcript {
    /// The speaker and the speech, if the next paragraph is such a turn. Either may be empty.
    pub fn turn<'a>(&mut self, paragraph: &'a str) -> Option<[&'a str; 2]> {
        let heading = TURN.captures(paragraph)?;
        if let Some(elapsed) = heading.name("elapsed")
            && !*self
                .counts_from_zero
                .get_or_insert(elapsed.as_str().parse() == Ok(0))
        {
            return None;
        }
        let speaker = heading.name("above").or(heading.name("beside"));
        let speech = &paragraph[heading.get_match().end()..];
        Some([speaker.map_or("", |name| name.as_str()), speech])
    }
}
