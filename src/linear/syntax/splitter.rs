//! Where words and sentences start, by two perceptrons.

use std::ops::Range;

use rayon::prelude::*;
use unicode_segmentation::UnicodeSegmentation;

use super::clusters;
use crate::linear::store::{Cases, Features, Symbol, Table, add};
use crate::linear::text::{Word, shape, word};
use crate::parse::segmentation::{EduStart, without_wordless_edus};
use crate::text::clean::Cleaned;
use crate::text::{Document, words};

/// A place between two characters with no space there.
fn describe_cut(features: &mut Features<'_>, text: &str, at: usize) {
    const REACH: usize = 12;
    let start = text[..at]
        .char_indices()
        .rev()
        .take(REACH)
        .take_while(|c| c.1 != ' ')
        .last()
        .map_or(at, |c| c.0);
    let end = text[at..]
        .char_indices()
        .take(REACH)
        .find(|c| c.1 == ' ')
        .map(|c| at + c.0);
    let end = end.unwrap_or_else(|| text.ceil_char_boundary(at + REACH));
    let (before, after) = (&text[start..at], &text[at..end]);
    let (left, right) = (
        Symbol::lower(&before[before.ceil_char_boundary(before.len().saturating_sub(20))..]),
        Symbol::lower(after),
    );
    let [l1, r1] = [left.suffix(1), right.prefix(1)];
    add!(
        features,
        "kinds",
        shape(before).suffix(1),
        shape(after).prefix(1)
    );
    add!(features, "sides", left, right);
    add!(features, "character and rest", l1, right);
    if before.ends_with(|c: char| c.is_ascii_alphabetic())
        && after.starts_with(|c: char| c.is_ascii_alphabetic())
    {
        return;
    }
    let ([l2, r2], next) = (
        [left.suffix(2), right.prefix(2)],
        text[end..].trim_start().chars().next(),
    );
    add!(features, "characters", l1, r1);
    add!(features, "two before", l2, r1);
    add!(features, "two after", l1, r2);
    add!(features, "before", l2);
    add!(features, "after", r2);
    add!(features, "character before", l1);
    add!(features, "character after", r1);
    add!(features, "start and character", left, r1);
    add!(features, "shapes", shape(before), shape(after));
    add!(features, "shape before", shape(before), r1);
    add!(features, "shape after", l1, shape(after));
    add!(
        features,
        "next",
        before.len(),
        r2,
        shape(next.map_or(String::new(), String::from).as_str())
    );
}

/// A paragraph's words. One starts after a space, at each offset in `given`, and where `cuts` says so of the cleaned
/// text.
fn of_paragraph(
    (text, paragraph): (&str, Range<usize>),
    (given, vocabulary): (&[usize], Option<&Table>),
    cuts: impl FnOnce(&Cleaned, Vec<usize>) -> Vec<usize>,
) -> Vec<Word> {
    let knows = |form: &str| {
        vocabulary.is_some_and(|table| clusters::find(table, Symbol::lower(form)).is_some())
    };
    let is_one_word = |before: &str, after: &str| {
        knows(&[before, after].concat()) || !(knows(before) && knows(after))
    };
    let cleaned = Cleaned::new(&text[paragraph.clone()], is_one_word);
    let (text, offset) = (&cleaned.text, |at: usize| {
        paragraph.start + cleaned.offsets[at]
    });
    let passed = |at: usize| given.partition_point(|&start| start <= offset(at));
    // The parts of a ligature share an offset, and cannot be cut apart.
    let places = text
        .grapheme_indices(true)
        .filter(|letter| !letter.1.starts_with(' '))
        .map(|letter| letter.0);
    let places =
        places.filter(|&at| at == 0 || text[..at].ends_with(' ') || offset(at) > offset(at - 1));
    let (mut starts, open): (Vec<_>, Vec<_>) =
        places.partition(|&at| at == 0 || text[..at].ends_with(' ') || passed(at) > passed(at - 1));
    starts.extend(cuts(&cleaned, open));
    starts.sort_unstable();
    let new = |(number, &at): (usize, &usize)| {
        let spelling = text[at..starts.get(number + 1).copied().unwrap_or(text.len())].trim_end();
        Word {
            after_space: at == 0 || text[..at].ends_with(' '),
            can_start: words::can_start(text, at),
            starts_paragraph: at == 0,
            ..Word::new(
                if at == 0 { paragraph.start } else { offset(at) },
                &spelling.replace(' ', ""),
            )
        }
    };
    starts.iter().enumerate().map(new).collect()
}

fn paragraphs(document: &Document) -> Vec<Range<usize>> {
    document.cut(document.paragraphs.as_deref().unwrap_or_default())
}

/// The words by the document's own tokens, which teach `cases` where to cut.
pub fn gold_words(document: &Document, cases: &mut Cases) -> Vec<Word> {
    let tokens = words::token_starts(document);
    let mut of = |paragraph: Range<usize>| {
        of_paragraph(
            (&document.text, paragraph.clone()),
            (&[], None),
            |cleaned, mut open| {
                open.retain(|&at| {
                    let is_cut = tokens
                        .binary_search(&(paragraph.start + cleaned.offsets[at]))
                        .is_ok();
                    cases.push(is_cut.into(), |features| {
                        describe_cut(features, &cleaned.text, at)
                    });
                    is_cut
                });
                open
            },
        )
    };
    paragraphs(document).into_iter().flat_map(&mut of).collect()
}

/// Without a table, Unicode's words. With one, the document's own tokens if it has them.
pub fn words(document: &Document, table: Option<&Table>, vocabulary: Option<&Table>) -> Vec<Word> {
    let is_tokenised = table.is_some() && document.tokens.is_some();
    let mut given: Vec<_> = document.edu_ranges().iter().map(|edu| edu.start).collect();
    given.extend(
        document
            .sentences
            .iter()
            .chain(document.tokens.iter().filter(|_| is_tokenised))
            .flatten(),
    );
    given.sort_unstable();
    let of = |paragraph: Range<usize>| {
        of_paragraph(
            (&document.text, paragraph),
            (&given, vocabulary),
            |Cleaned { text, .. }, mut open| {
                match table {
                    Some(_) if is_tokenised => open.clear(),
                    Some(table) => open.retain(|&at| {
                        table.margin(|features| describe_cut(features, text, at)) > 0.0
                    }),
                    None => {
                        let bounds: Vec<_> =
                            text.split_word_bound_indices().map(|word| word.0).collect();
                        open.retain(|at| bounds.binary_search(at).is_ok());
                    }
                }
                open
            },
        )
    };
    paragraphs(document)
        .into_par_iter()
        .flat_map_iter(of)
        .collect()
}

/// The place before a word.
pub fn describe_start(features: &mut Features<'_>, words: &[Word], at: usize) {
    let [p3, p2, p1, own, next] =
        [-3, -2, -1, 0, 1].map(|step| word(words, at.wrapping_add_signed(step)));
    add!(features, "space", own.after_space);
    add!(features, "before", p1.form);
    add!(features, "word", own.form, own.shape);
    add!(
        features,
        "before and shape",
        p1.form,
        own.shape,
        own.after_space
    );
    add!(features, "shapes", p2.shape, p1.shape, own.shape);
    add!(
        features,
        "shapes after",
        p1.shape,
        own.shape,
        next.shape,
        next.after_space
    );
    add!(
        features,
        "spaces",
        p1.shape,
        p1.after_space,
        own.after_space,
        own.shape
    );
    add!(features, "two before", p2.form, p1.form);
    add!(features, "three before", p3.shape, p2.shape, p1.form);
    add!(features, "pair", p1.form, own.form);
    add!(features, "two after", own.form, next.form);
    add!(features, "clusters", p1.cluster, own.cluster, own.shape);
}

/// Where sentences start: only where an EDU does, if the document has EDUs.
pub fn sentences(table: &Table, words: &[Word], document: &Document) -> Vec<usize> {
    let boundary = |(at, word): (usize, &Word)| {
        let is_edu = |edus: &Vec<Range<usize>>| {
            edus.binary_search_by_key(&word.start, |edu| edu.start)
                .is_ok()
        };
        let is_open =
            word.starts_paragraph || document.edus.as_ref().map_or(word.can_start, is_edu);
        let margin = || table.margin(|features| describe_start(features, words, at));
        let doubt = is_open.then(|| {
            if word.starts_paragraph {
                -1.0
            } else {
                (-margin()).exp()
            }
        })?;
        (doubt < 1.0).then_some(EduStart {
            offset: word.start,
            no_boundary_probability: (doubt >= 0.0).then_some(doubt),
            starts_sentence: true,
        })
    };
    let found = words.par_iter().enumerate().filter_map(boundary).collect();
    without_wordless_edus(found, &document.text)
        .into_iter()
        .map(|boundary| boundary.offset)
        .collect()
}
