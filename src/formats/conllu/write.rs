//! Writes CoNLL-U and tok: the input's own lines where they can be kept, or else new ones.

use std::fmt::Write;
use std::ops::Range;

use crate::formats::escape::one_line;
use crate::formats::format::Format;
use crate::text::{Document, Level, collapse_whitespace, words};
use crate::tree::{Analysis, ConlluLine, WordSyntax};

/// The columns XPOS, FEATS, HEAD and DEPREL of a token without syntax.
const NO_SYNTAX: &str = "_\t_\t_\t_";

pub fn write(analysis: &Analysis, format: Format) -> String {
    let lines = own_lines(analysis, format);
    if !lines.is_empty() && edus_start_at_tokens(analysis) {
        rewrite_lines(analysis, lines)
    } else {
        write_new_lines(analysis, format)
    }
}

/// The input's lines, if it was in this format and they say no less than new ones would.
fn own_lines(analysis: &Analysis, format: Format) -> &[ConlluLine] {
    let extras = &analysis.extras;
    let bare = &extras.bare_lines;
    match format {
        Format::Tok if bare.is_tok => &bare.lines,
        Format::Conllu if !extras.conllu.is_empty() => &extras.conllu,
        Format::Conllu if !bare.is_tok && extras.syntax.is_empty() => &bare.lines,
        _ => &[],
    }
}

/// Whether the document has annotated CoNLL-U lines that can be written again.
pub fn can_reuse_lines(analysis: &Analysis) -> bool {
    !analysis.extras.conllu.is_empty() && edus_start_at_tokens(analysis)
}

fn edus_start_at_tokens(analysis: &Analysis) -> bool {
    let document = &analysis.document;
    let token_starts = document.tokens.as_deref().unwrap_or_default();
    document
        .edu_ranges()
        .iter()
        .all(|edu| token_starts.binary_search(&edu.start).is_ok())
}

/// The input's lines, with new `Seg` marks.
fn rewrite_lines(analysis: &Analysis, lines: &[ConlluLine]) -> String {
    let has_newdoc = lines
        .iter()
        .any(|line| line.text.starts_with('#') && line.text.contains("newdoc"));
    let mut out = String::new();
    if !has_newdoc {
        out += &newdoc_line(analysis);
    }

    let is_segmented = analysis.document.edus.is_some();
    let mut edus = analysis.document.edu_ranges().iter().peekable();
    for line in lines {
        if is_segmented
            && let Some(start) = line.word_start
            && let Some((other_columns, misc)) = line.text.trim_end().rsplit_once('\t')
        {
            // Of several words with one start, only the first gets the mark.
            let starts_edu = edus.next_if(|edu| edu.start == start).is_some();
            let misc = with_segment_mark(misc, starts_edu);
            let _ = writeln!(out, "{other_columns}\t{misc}");
        } else {
            let _ = writeln!(out, "{}", line.text);
        }
    }
    if lines
        .last()
        .is_some_and(|line| !line.text.trim().is_empty())
    {
        out.push('\n');
    }
    out
}

fn newdoc_line(analysis: &Analysis) -> String {
    format!("# newdoc id = {}\n", one_line(analysis.id()))
}

fn segment_mark(starts_edu: bool) -> &'static str {
    if starts_edu { "Seg=B-seg" } else { "Seg=O" }
}

/// A MISC column with its segmentation mark replaced, or with one added.
fn with_segment_mark(misc: &str, starts_edu: bool) -> String {
    let mut entries: Vec<_> = misc.split('|').filter(|&entry| entry != "_").collect();
    let old_mark = entries
        .iter_mut()
        .find(|entry| entry.starts_with("Seg=") || entry.starts_with("BeginSeg="));
    match old_mark {
        Some(entry) => *entry = segment_mark(starts_edu),
        None => entries.push(segment_mark(starts_edu)),
    }
    entries.join("|")
}

fn write_new_lines(analysis: &Analysis, format: Format) -> String {
    let document = &analysis.document;
    let is_conllu = format == Format::Conllu;
    // A tok file has the whole document as one sentence.
    let sentence_starts = if is_conllu {
        sentence_starts(document)
    } else {
        Vec::new()
    };
    let syntax = usable_syntax(analysis, &sentence_starts);
    let token_starts = if syntax.is_empty() {
        words::token_starts(document)
    } else {
        syntax.iter().map(|word| word.start).collect()
    };

    let mut out = newdoc_line(analysis);
    let mut tokens = document.cut(&token_starts).into_iter().peekable();
    for (index, sentence) in document.cut(&sentence_starts).into_iter().enumerate() {
        if is_conllu {
            write_sentence_comments(&mut out, document, &sentence, index + 1);
        }
        let mut number = 0;
        while let Some(token) = tokens.next_if(|token| token.start < sentence.end) {
            number += 1;
            let form = collapse_whitespace(&document.text[token.clone()]);
            let columns = match syntax_columns(syntax, token.start) {
                Some(columns) if is_conllu => columns,
                _ => NO_SYNTAX,
            };
            let misc = misc_column(document, &token, sentence.end);
            let _ = writeln!(out, "{number}\t{form}\t_\t_\t{columns}\t_\t{misc}");
        }
        out.push('\n');
    }
    out
}

/// The offsets at which a sentence or a paragraph starts, ascending.
fn sentence_starts(document: &Document) -> Vec<usize> {
    let mut starts = match &document.sentences {
        Some(starts) => starts.clone(),
        None => document
            .positions()
            .starts(Level::AcrossSentences)
            .map(|edu| document.edu_ranges()[edu].start)
            .collect(),
    };
    starts.extend(document.paragraphs.iter().flatten());
    starts.sort_unstable();
    starts
}

/// The model's own syntax if every EDU and sentence starts at one of its words, or else none. A
/// unit of nothing but invisible characters has no word.
fn usable_syntax<'a>(analysis: &'a Analysis, sentence_starts: &[usize]) -> &'a [WordSyntax] {
    let syntax = &analysis.extras.syntax;
    let edu_starts = analysis.document.edu_ranges().iter().map(|edu| edu.start);
    let covers_all_units = edu_starts
        .chain(sentence_starts.iter().copied())
        .all(|start| syntax_columns(syntax, start).is_some());
    if covers_all_units { syntax } else { &[] }
}

/// The columns of the word that starts at `offset`.
fn syntax_columns(syntax: &[WordSyntax], offset: usize) -> Option<&str> {
    let index = syntax
        .binary_search_by_key(&offset, |word| word.start)
        .ok()?;
    Some(&syntax[index].columns)
}

fn write_sentence_comments(
    out: &mut String,
    document: &Document,
    sentence: &Range<usize>,
    number: usize,
) {
    let paragraph_starts = document.paragraphs.as_deref().unwrap_or_default();
    if paragraph_starts.binary_search(&sentence.start).is_ok() {
        out.push_str("# newpar\n");
    }
    let id = one_line(&document.id);
    let text = one_line(&document.text[sentence.clone()]);
    let _ = writeln!(out, "# sent_id = {id}-{number}\n# text = {text}");
}

/// Says whether the token starts an EDU, and what follows it in its sentence if not a space.
fn misc_column(document: &Document, token: &Range<usize>, sentence_end: usize) -> String {
    let mut entries = Vec::new();
    if let Some(edus) = &document.edus {
        let edu = edus.binary_search_by_key(&token.start, |edu| edu.start);
        entries.push(segment_mark(edu.is_ok()));
    }
    let rest_of_sentence = &document.text[token.end..sentence_end.max(token.end)];
    match rest_of_sentence.chars().next() {
        Some('\t') => entries.push("SpacesAfter=\\t"),
        Some(next) if !next.is_whitespace() => entries.push("SpaceAfter=No"),
        _ => {}
    }
    if entries.is_empty() {
        return "_".into();
    }
    entries.join("|")
}
