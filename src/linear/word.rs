//! A word as feature templates see it: its spelling, its tag and its place in the syntactic tree.

use std::sync::LazyLock;

use super::store::Symbol;

/// The index of a word that does not exist, such as the root's head. [`word_at`] takes it like any
/// other index beyond the end, so that templates can follow links without checking them.
pub const NO_WORD: usize = usize::MAX;

/// A shape is that of no more than so many characters.
const MAX_SHAPE_CHARACTERS: usize = 40;

/// It refers to other words by their indices, or by [`NO_WORD`].
#[derive(Clone)]
pub struct Word {
    /// Its offset in the document's text.
    pub start: usize,
    /// In lower case.
    pub form: Symbol,
    /// See [`shape`].
    pub shape: Symbol,
    pub cluster: Symbol,
    /// Its part of speech; or its cluster, if the model has no tagger.
    pub tag: Symbol,
    /// Its syntactic relation to its head.
    pub function: Symbol,
    pub head: usize,
    pub left: Dependents,
    pub right: Dependents,
    /// The highest word whose phrase starts here, punctuation aside.
    pub opens: usize,
    /// The highest word whose phrase ends here, punctuation aside.
    pub closes: usize,
    /// How many words the phrase that it heads has.
    pub phrase_size: usize,
    pub is_punctuation: bool,
    /// Whether it was among the most frequent words in training.
    pub is_common: bool,
    pub after_space: bool,
    /// Whether an EDU or a sentence may start here.
    pub can_start: bool,
    pub starts_paragraph: bool,
}

/// A word's dependents on one side.
#[derive(Clone, Copy)]
pub struct Dependents {
    pub nearest: usize,
    pub outermost: usize,
}

impl Dependents {
    const NONE: Self = Self {
        nearest: NO_WORD,
        outermost: NO_WORD,
    };
}

impl Word {
    /// A word that is not analysed yet.
    pub fn new(start: usize, spelling: &str) -> Self {
        let none = Symbol::from("<none>");
        Self {
            start,
            form: Symbol::lowercase(spelling),
            shape: shape(spelling),
            cluster: none,
            tag: none,
            function: none,
            head: NO_WORD,
            left: Dependents::NONE,
            right: Dependents::NONE,
            opens: NO_WORD,
            closes: NO_WORD,
            phrase_size: 1,
            is_punctuation: !spelling.contains(char::is_alphanumeric),
            is_common: false,
            after_space: true,
            can_start: true,
            starts_paragraph: false,
        }
    }

    /// What templates see where there is no word.
    pub fn blank() -> &'static Self {
        static BLANK: LazyLock<Word> = LazyLock::new(|| Word::new(0, "<none>"));
        &BLANK
    }

    /// Adds `offset` to every index by which it refers to a word.
    pub fn shift_indices(&mut self, offset: usize) {
        let indices = [
            &mut self.head,
            &mut self.left.nearest,
            &mut self.left.outermost,
            &mut self.right.nearest,
            &mut self.right.outermost,
            &mut self.opens,
            &mut self.closes,
        ];
        for index in indices {
            if *index != NO_WORD {
                *index += offset;
            }
        }
    }
}

/// The runs of capitals, other letters, digits and marks in a spelling: `Covid-19` is `Xx-d`.
pub fn shape(spelling: &str) -> Symbol {
    let characters = spelling.chars().take(MAX_SHAPE_CHARACTERS);
    let mut classes: Vec<char> = characters.map(character_class).collect();
    classes.dedup();
    String::from_iter(classes).as_str().into()
}

fn character_class(character: char) -> char {
    if character.is_uppercase() {
        'X'
    } else if character.is_alphabetic() {
        'x'
    } else if character.is_numeric() {
        'd'
    } else {
        character
    }
}

/// The word with this index, or a blank one.
pub fn word_at(words: &[Word], index: usize) -> &Word {
    words.get(index).unwrap_or_else(|| Word::blank())
}

/// The word so far after `index`, or before it if `offset` is negative; or a blank one.
pub fn neighbour(words: &[Word], index: usize, offset: isize) -> &Word {
    word_at(words, index.wrapping_add_signed(offset))
}
