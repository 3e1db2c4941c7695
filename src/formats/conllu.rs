//! CoNLL-U, and DISRPT's tok, which has the same columns and no sentences.

use std::fmt::Write;

use super::Format;
use super::escape::{one_line, unix_lines};
use crate::error::{Result, invalid};
use crate::text::align::Alignment;
use crate::text::{Document, Level, squeeze, words};
use crate::tree::Analysis;

struct Word {
    /// Where it starts in its sentence as spelt from the tokens.
    start: usize,
    starts_edu: bool,
    /// Its place among the document's lines.
    line: usize,
}

#[derive(Default)]
struct Sentence<'a> {
    text: Option<&'a str>,
    new_paragraph: bool,
    spelt: String,
    words: Vec<Word>,
    /// In a multiword token: its last word's number, where it ends, and where the next word would start.
    multiword: Option<(usize, usize, usize)>,
}

#[derive(Default)]
struct Draft<'a> {
    id: &'a str,
    text: String,
    sentence: Sentence<'a>,
    edus: Vec<usize>,
    sentences: Vec<usize>,
    paragraphs: Vec<usize>,
    tokens: Vec<usize>,
    lines: Vec<(String, Option<usize>)>,
    marks_paragraphs: bool,
    annotated: bool,
}

fn is_segment_key(entry: &str) -> bool {
    entry.starts_with("Seg=") || entry.starts_with("BeginSeg=")
}

impl Sentence<'_> {
    fn spell(&mut self, form: &str, misc: &str) -> usize {
        self.spelt.push_str(form);
        let (end, mut entries) = (self.spelt.len(), misc.split('|'));
        match entries
            .clone()
            .find_map(|entry| entry.strip_prefix("SpacesAfter="))
        {
            Some(gap) if gap.contains("\\t") => self.spelt.push('\t'),
            _ if entries.any(|entry| entry == "SpaceAfter=No") => {}
            _ => self.spelt.push(' '),
        }
        end
    }
}

impl Draft<'_> {
    fn token(&mut self, line: &str) -> Result<()> {
        let columns: Vec<&str> = line.trim_end().split('\t').map(str::trim).collect();
        let Ok([id, form, middle @ .., misc]) = <[&str; 10]>::try_from(&columns[..]) else {
            return Err(invalid!(
                "expected 10 columns separated by tabs, found {}",
                columns.len()
            ));
        };
        let number = |id: &str| {
            id.parse::<usize>()
                .map_err(|_| invalid!("{id:?} is not a token number"))
        };
        let (start, sentence) = (self.sentence.spelt.len(), &mut self.sentence);
        self.annotated |= middle.iter().any(|&column| column != "_");
        if let Some((word, _)) = id.split_once('.') {
            return number(word).map(drop);
        }
        if form.is_empty() {
            return Err(invalid!("token {id} has no text"));
        }
        let starts_edu = misc
            .split('|')
            .any(|entry| matches!(entry, "Seg=B-seg" | "Seg=B-Seg" | "BeginSeg=Yes"));
        let start = match (id.split_once('-'), sentence.multiword.take()) {
            (Some((_, last)), _) => {
                sentence.multiword = Some((number(last)?, sentence.spell(form, misc), start));
                if !starts_edu {
                    return Ok(());
                }
                start
            }
            // Words that spell out their token ("do", "n't") have their own places; others ("de", "a") share its place.
            (None, Some((last, end, next))) if number(id)? <= last => {
                let after = Some(next + form.len())
                    .filter(|&after| after < end && sentence.spelt[next..].starts_with(form));
                sentence.multiword =
                    Some((last, end, after.unwrap_or(next))).filter(|_| id != last.to_string());
                next
            }
            (None, _) => {
                number(id)?;
                sentence.spell(form, misc);
                start
            }
        };
        sentence.words.push(Word {
            start,
            starts_edu,
            line: self.lines.len(),
        });
        Ok(())
    }

    fn end_sentence(&mut self, line: usize, warnings: &mut Vec<String>) {
        if self.sentence.words.is_empty() {
            return;
        }
        let Sentence {
            text,
            new_paragraph,
            spelt,
            words,
            ..
        } = std::mem::take(&mut self.sentence);
        let aligned =
            text.filter(|&text| text != spelt.trim_end()).and_then(|text| match Alignment::new(&spelt, text) {
                Ok(alignment) => Some((text, alignment)),
                Err(_) => {
                    warnings.push(format!(
                        "line {line}: the sentence's `# text` does not match its tokens; the tokens are used"
                    ));
                    None
                }
            });
        if !self.text.is_empty() {
            self.text.push_str(if new_paragraph { "\n\n" } else { " " });
        }
        let offset = self.text.len();
        self.text.push_str(
            aligned
                .as_ref()
                .map_or(spelt.trim_end(), |aligned| aligned.0),
        );
        self.sentences.push(offset);
        self.paragraphs
            .extend((new_paragraph || offset == 0).then_some(offset));
        for word in words {
            let start = offset
                + aligned
                    .as_ref()
                    .map_or(word.start, |aligned| aligned.1.start(word.start));
            self.tokens.push(start);
            self.edus.extend(word.starts_edu.then_some(start));
            self.lines[word.line].1 = Some(start);
        }
    }

    fn finish(mut self, format: Format) -> Option<Analysis> {
        self.tokens.dedup();
        let mut document = Document {
            id: self.id.to_owned(),
            text: self.text,
            edus: None,
            sentences: (format == Format::Conllu).then_some(self.sentences),
            paragraphs: self.marks_paragraphs.then_some(self.paragraphs),
            tokens: Some(self.tokens),
        };
        document.edus = (!self.edus.is_empty()).then(|| document.cut(&self.edus));
        let mut analysis = Analysis::from(document);
        if self.annotated && format == Format::Conllu {
            analysis.extras.conllu = self.lines;
        }
        (!analysis.text().is_empty()).then_some(analysis)
    }
}

pub fn read(text: &str, format: Format, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
    let text = unix_lines(text);
    let (mut documents, mut draft) = (Vec::new(), Draft::default());
    for (index, line) in text.lines().chain([""]).enumerate() {
        if let Some(comment) = line.strip_prefix('#') {
            let (key, value) = comment
                .split_once('=')
                .map_or((comment.trim(), ""), |(key, value)| {
                    (key.trim(), value.trim())
                });
            match key {
                "newdoc" | "newdoc id" | "newdoc_id" => {
                    draft.end_sentence(index, warnings);
                    // Comments just before this one belong to the new document's first sentence.
                    let comments = draft
                        .lines
                        .iter()
                        .rposition(|line| !line.0.starts_with('#'))
                        .map_or(0, |last| last + 1);
                    let (lines, sentence) = (
                        draft.lines.split_off(comments),
                        std::mem::take(&mut draft.sentence),
                    );
                    let next = Draft {
                        id: value,
                        lines,
                        marks_paragraphs: sentence.new_paragraph,
                        sentence,
                        ..Draft::default()
                    };
                    documents.extend(std::mem::replace(&mut draft, next).finish(format));
                }
                "newpar" | "newpar id" => {
                    draft.end_sentence(index, warnings);
                    (draft.sentence.new_paragraph, draft.marks_paragraphs) = (true, true);
                }
                "text" => draft.sentence.text = Some(value),
                _ => {}
            }
        } else if line.trim().is_empty() {
            draft.end_sentence(index, warnings);
            if format == Format::Tok && draft.id.is_empty() {
                documents.extend(std::mem::take(&mut draft).finish(format));
            }
            if draft
                .lines
                .last()
                .is_none_or(|last| last.0.trim().is_empty())
            {
                continue;
            }
        } else {
            draft
                .token(line)
                .map_err(|error| error.at(format_args!("line {}", index + 1)))?;
        }
        draft.lines.push((line.to_owned(), None));
    }
    documents.extend(draft.finish(format));
    if documents.is_empty() {
        Err(invalid!("it has no text"))
    } else {
        Ok(documents)
    }
}

/// Whether the document's own CoNLL-U lines can be written again: every EDU must start at one of their words.
pub fn can_reuse_lines(analysis: &Analysis) -> bool {
    let starts = analysis.document.tokens.as_deref().unwrap_or_default();
    !analysis.extras.conllu.is_empty()
        && analysis
            .document
            .edu_ranges()
            .iter()
            .all(|edu| starts.binary_search(&edu.start).is_ok())
}

/// The input's lines, with new `Seg` marks.
fn rewrite(analysis: &Analysis) -> String {
    let (mut out, mut edus) = (
        String::new(),
        analysis.document.edu_ranges().iter().peekable(),
    );
    if !analysis
        .extras
        .conllu
        .iter()
        .any(|line| line.0.starts_with('#') && line.0.contains("newdoc"))
    {
        let _ = writeln!(out, "# newdoc id = {}", one_line(analysis.id()));
    }
    for (line, start) in &analysis.extras.conllu {
        let _ = match (start, line.trim_end().rsplit_once('\t')) {
            (&Some(start), Some((columns, misc))) if analysis.document.edus.is_some() => {
                let mark = if edus.next_if(|edu| edu.start == start).is_some() {
                    "Seg=B-seg"
                } else {
                    "Seg=O"
                };
                let mut entries: Vec<_> = misc.split('|').filter(|&entry| entry != "_").collect();
                match entries.iter_mut().find(|entry| is_segment_key(entry)) {
                    Some(entry) => *entry = mark,
                    None => entries.push(mark),
                }
                writeln!(out, "{columns}\t{}", entries.join("|"))
            }
            _ => writeln!(out, "{line}"),
        };
    }
    out
}

pub fn write(analysis: &Analysis, format: Format) -> String {
    if format == Format::Conllu && can_reuse_lines(analysis) {
        return rewrite(analysis);
    }
    let (document, text, edus) = (
        &analysis.document,
        analysis.text(),
        analysis.document.edu_ranges(),
    );
    let paragraphs = document
        .paragraphs
        .as_deref()
        .filter(|_| format == Format::Conllu)
        .unwrap_or_default();
    let mut starts = match &document.sentences {
        _ if format == Format::Tok => Vec::new(),
        Some(starts) => starts.clone(),
        None => document
            .positions()
            .starts(Level::AcrossSentences)
            .map(|edu| edus[edu].start)
            .collect(),
    };
    starts.extend(paragraphs);
    starts.sort_unstable();
    let tagged = |start: usize| {
        analysis
            .extras
            .syntax
            .binary_search_by_key(&start, |word| word.0)
            .ok()
    };
    // A unit of nothing but invisible characters has no word.
    let is_tagged = edus
        .iter()
        .map(|edu| edu.start)
        .chain(starts.iter().copied())
        .all(|start| tagged(start).is_some());
    let token_starts = match is_tagged && !analysis.extras.syntax.is_empty() {
        true => analysis.extras.syntax.iter().map(|word| word.0).collect(),
        false => words::token_starts(document),
    };
    let mut tokens = document.cut(&token_starts).into_iter().peekable();
    let mut out = format!("# newdoc id = {}\n", one_line(analysis.id()));
    for (index, sentence) in document.cut(&starts).into_iter().enumerate() {
        if paragraphs.binary_search(&sentence.start).is_ok() {
            out += "# newpar\n";
        }
        if format == Format::Conllu {
            let _ = writeln!(
                out,
                "# sent_id = {}-{}\n# text = {}",
                one_line(analysis.id()),
                index + 1,
                one_line(&text[sentence.clone()])
            );
        }
        for (number, token) in
            std::iter::from_fn(|| tokens.next_if(|token| token.start < sentence.end)).enumerate()
        {
            let starts_edu = edus
                .binary_search_by_key(&token.start, |edu| edu.start)
                .is_ok();
            let mark = document
                .edus
                .as_ref()
                .map(|_| if starts_edu { "Seg=B-seg" } else { "Seg=O" });
            let gap = match text[token.end..sentence.end.max(token.end)].chars().next() {
                Some('\t') => Some("SpacesAfter=\\t"),
                next => next
                    .filter(|next| !next.is_whitespace())
                    .map(|_| "SpaceAfter=No"),
            };
            let misc = mark.into_iter().chain(gap).collect::<Vec<_>>().join("|");
            let _ = writeln!(
                out,
                "{}\t{}\t_\t_\t{}\t_\t{}",
                number + 1,
                squeeze(&text[token.clone()]),
                tagged(token.start)
                    .filter(|_| is_tagged && format == Format::Conllu)
                    .map_or("_\t_\t_\t_", |at| &analysis.extras.syntax[at].1),
                if misc.is_empty() { "_" } else { &misc }
            );
        }
        out.push('\n');
    }
    out
}
