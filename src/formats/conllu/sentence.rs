//! Parses token lines, and spells a sentence's text from them.

use crate::error::{Result, invalid};

/// The columns of a token line that give text and segmentation.
pub struct TokenLine<'a> {
    /// A word's number, a multiword token's range (`1-2`), or an empty node's decimal (`2.1`).
    id: &'a str,
    form: &'a str,
    misc: &'a str,
    /// Whether any column from LEMMA to DEPS is filled.
    pub is_annotated: bool,
}

impl<'a> TokenLine<'a> {
    pub fn parse(line: &'a str) -> Result<Self> {
        let columns: Vec<&str> = line.trim_end().split('\t').map(str::trim).collect();
        let Ok([id, form, annotation @ .., misc]) = <[&str; 10]>::try_from(&columns[..]) else {
            return Err(invalid!(
                "expected 10 columns separated by tabs, found {}",
                columns.len()
            ));
        };
        Ok(Self {
            id,
            form,
            misc,
            is_annotated: annotation.iter().any(|&column| column != "_"),
        })
    }

    fn starts_edu(&self) -> bool {
        self.misc
            .split('|')
            .any(|entry| matches!(entry, "Seg=B-seg" | "Seg=B-Seg" | "BeginSeg=Yes"))
    }

    /// The white space that follows the token.
    fn space_after(&self) -> &'static str {
        let spaces = self
            .misc
            .split('|')
            .find_map(|entry| entry.strip_prefix("SpacesAfter="));
        if spaces.is_some_and(|spaces| spaces.contains("\\t")) {
            "\t"
        } else if self.misc.split('|').any(|entry| entry == "SpaceAfter=No") {
            ""
        } else {
            " "
        }
    }
}

fn token_number(id: &str) -> Result<usize> {
    id.parse()
        .map_err(|_| invalid!("{id:?} is not a token number"))
}

pub struct Word {
    /// Its offset in [`Sentence::spelling`].
    pub start: usize,
    pub starts_edu: bool,
    /// The index of its line among the document's.
    pub line: usize,
}

/// A multiword token whose words are still being read. Offsets are into [`Sentence::spelling`].
#[derive(Clone, Copy)]
struct MultiwordToken {
    /// The number of its last word.
    last_word: usize,
    next_word_start: usize,
    end: usize,
}

#[derive(Default)]
pub struct Sentence<'a> {
    /// What its `# text` comment gives.
    pub stated_text: Option<&'a str>,
    pub starts_paragraph: bool,
    /// Its text as the tokens spell it.
    pub spelling: String,
    pub words: Vec<Word>,
    multiword: Option<MultiwordToken>,
}

impl Sentence<'_> {
    /// Adds a token line, whose index among the document's lines is `line`.
    pub fn push(&mut self, token: &TokenLine<'_>, line: usize) -> Result<()> {
        // An empty node has no place in the text.
        if let Some((word_before, _)) = token.id.split_once('.') {
            token_number(word_before)?;
            return Ok(());
        }
        if token.form.is_empty() {
            return Err(invalid!("token {} has no text", token.id));
        }
        let starts_edu = token.starts_edu();
        let start = match token.id.split_once('-') {
            Some((_, last_word)) => {
                let start = self.start_multiword(token, token_number(last_word)?);
                // The line of a multiword token only counts as a word if it has the EDU's mark.
                if !starts_edu {
                    return Ok(());
                }
                start
            }
            None => self.place_word(token)?,
        };
        self.words.push(Word {
            start,
            starts_edu,
            line,
        });
        Ok(())
    }

    /// Appends a token to the spelling, and returns where it starts.
    fn spell(&mut self, token: &TokenLine<'_>) -> usize {
        let start = self.spelling.len();
        self.spelling.push_str(token.form);
        self.spelling.push_str(token.space_after());
        start
    }

    /// Returns where the token starts.
    fn start_multiword(&mut self, token: &TokenLine<'_>, last_word: usize) -> usize {
        let start = self.spell(token);
        self.multiword = Some(MultiwordToken {
            last_word,
            next_word_start: start,
            end: start + token.form.len(),
        });
        start
    }

    /// Returns where the word starts: in the open multiword token, or else as a token of its own.
    fn place_word(&mut self, word: &TokenLine<'_>) -> Result<usize> {
        let number = token_number(word.id)?;
        let mut multiword = match self.multiword.take() {
            Some(multiword) if number <= multiword.last_word => multiword,
            _ => return Ok(self.spell(word)),
        };
        // Words that spell out their token ("do", "n't") each have their own start. Others ("de"
        // and "a" in "da") share one.
        let start = multiword.next_word_start;
        let end = start + word.form.len();
        if end < multiword.end && self.spelling[start..].starts_with(word.form) {
            multiword.next_word_start = end;
        }
        if word.id != multiword.last_word.to_string() {
            self.multiword = Some(multiword);
        }
        Ok(start)
    }
}
