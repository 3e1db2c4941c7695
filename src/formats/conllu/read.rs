//! Reads the documents of a CoNLL-U or tok file, a line at a time.

use std::mem;

use super::sentence::{Sentence, TokenLine};
use crate::error::{Result, invalid};
use crate::formats::escape::unix_lines;
use crate::formats::format::Format;
use crate::text::Document;
use crate::text::align::Alignment;
use crate::tree::{Analysis, BareLines, ConlluLine};

/// The keys of a comment that starts a document.
const NEW_DOCUMENT_KEYS: [&str; 3] = ["newdoc", "newdoc id", "newdoc_id"];

/// A document with its words as DISRPT numbers them: without multiword tokens and empty nodes.
pub struct NumberedDocument {
    pub analysis: Analysis,
    pub words: Vec<NumberedWord>,
}

#[derive(PartialEq)]
pub struct NumberedWord {
    /// Its offset in the document's text, which the words of a multiword token may share.
    pub start: usize,
    pub form: String,
}

pub fn read(text: &str, format: Format, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
    let text = unix_lines(text);
    let drafts = read_drafts(&text, format, warnings)?.into_iter();
    Ok(drafts.map(|draft| draft.into_analysis(format)).collect())
}

pub fn read_numbered(text: &str, warnings: &mut Vec<String>) -> Result<Vec<NumberedDocument>> {
    let text = unix_lines(text);
    let drafts = read_drafts(&text, Format::Conllu, warnings)?.into_iter();
    let documents = drafts.map(|draft| NumberedDocument {
        words: draft.lines.iter().filter_map(numbered_word).collect(),
        analysis: draft.into_analysis(Format::Conllu),
    });
    Ok(documents.collect())
}

fn numbered_word(line: &ConlluLine) -> Option<NumberedWord> {
    let start = line.word_start?;
    let mut columns = line.text.split('\t').map(str::trim);
    let is_multiword = columns.next()?.contains('-');
    let form = columns.next()?.to_owned();
    (!is_multiword).then_some(NumberedWord { start, form })
}

/// The names that the file gives its documents, found without reading their words.
pub fn document_names(text: &str) -> Vec<String> {
    text.split(['\n', '\r'])
        .filter_map(|line| line.strip_prefix('#')?.split_once('='))
        .filter(|(key, _)| NEW_DOCUMENT_KEYS.contains(&key.trim()))
        .map(|(_, name)| name.trim().to_owned())
        .collect()
}

/// `text` has Unix line ends.
fn read_drafts<'text>(
    text: &'text str,
    format: Format,
    warnings: &mut Vec<String>,
) -> Result<Vec<Draft<'text>>> {
    let mut reader = FileReader {
        format,
        documents: Vec::new(),
        draft: Draft::default(),
        line_number: 0,
        warnings,
    };
    // One more blank line ends the last sentence.
    for line in text.lines().chain([""]) {
        reader.read_line(line)?;
    }
    reader.finish()
}

struct FileReader<'text, 'warnings> {
    format: Format,
    /// Those that have ended.
    documents: Vec<Draft<'text>>,
    draft: Draft<'text>,
    /// Of the current line, from 1.
    line_number: usize,
    warnings: &'warnings mut Vec<String>,
}

impl<'text> FileReader<'text, '_> {
    fn read_line(&mut self, line: &'text str) -> Result<()> {
        self.line_number += 1;
        if let Some(comment) = line.strip_prefix('#') {
            self.read_comment(comment);
        } else if line.trim().is_empty() {
            self.end_sentence();
            // Without ids, blank lines are what separates the documents of a tok file.
            if self.format == Format::Tok && self.draft.id.is_empty() {
                self.end_document(Draft::default());
            }
            // Blank lines are kept neither at the start of a document nor twice in a row.
            let previous = self.draft.lines.last();
            if previous.is_none_or(|line| line.text.trim().is_empty()) {
                return Ok(());
            }
        } else {
            self.draft
                .read_token(line)
                .map_err(|error| error.at(format_args!("line {}", self.line_number)))?;
        }
        self.draft.lines.push(ConlluLine {
            text: line.to_owned(),
            word_start: None,
        });
        Ok(())
    }

    fn read_comment(&mut self, comment: &'text str) {
        let (key, value) = comment.split_once('=').unwrap_or((comment, ""));
        let value = value.trim();
        match key.trim() {
            key if NEW_DOCUMENT_KEYS.contains(&key) => {
                self.end_sentence();
                let next = self.draft.split_off_next(value);
                self.end_document(next);
            }
            "newpar" | "newpar id" => {
                self.end_sentence();
                self.draft.sentence.starts_paragraph = true;
                self.draft.marks_paragraphs = true;
            }
            "text" => self.draft.sentence.stated_text = Some(value),
            _ => {}
        }
    }

    /// Ends the sentence before the current line. One without words stays open.
    fn end_sentence(&mut self) {
        if self.draft.sentence.words.is_empty() {
            return;
        }
        let sentence = mem::take(&mut self.draft.sentence);
        let text = self.sentence_text(&sentence);
        self.draft.push_sentence(&sentence, &text);
    }

    /// Prefers the `# text` comment to the tokens' spelling, unless the two cannot be aligned.
    fn sentence_text<'s>(&mut self, sentence: &'s Sentence<'_>) -> SentenceText<'s> {
        let spelling = sentence.spelling.trim_end();
        if let Some(stated) = sentence.stated_text
            && stated != spelling
        {
            if let Ok(alignment) = Alignment::new(&sentence.spelling, stated) {
                return SentenceText {
                    text: stated,
                    alignment: Some(alignment),
                };
            }
            self.warnings.push(format!(
                "line {}: the sentence's `# text` does not match its tokens; the tokens are used",
                self.line_number - 1
            ));
        }
        SentenceText {
            text: spelling,
            alignment: None,
        }
    }

    fn end_document(&mut self, next: Draft<'text>) {
        let ended = mem::replace(&mut self.draft, next);
        if !ended.text.is_empty() {
            self.documents.push(ended);
        }
    }

    fn finish(mut self) -> Result<Vec<Draft<'text>>> {
        self.end_document(Draft::default());
        if self.documents.is_empty() {
            return Err(invalid!("it has no text"));
        }
        Ok(self.documents)
    }
}

/// The text that a sentence has in its document.
struct SentenceText<'a> {
    text: &'a str,
    /// From the tokens' spelling to `text`, if they differ.
    alignment: Option<Alignment>,
}

impl SentenceText<'_> {
    /// Where a word starts in this text, given its offset in the spelling.
    fn word_start(&self, offset: usize) -> usize {
        match &self.alignment {
            Some(alignment) => alignment.map_offset(offset),
            None => offset,
        }
    }
}

/// A document that is being read.
#[derive(Default)]
struct Draft<'a> {
    id: &'a str,
    /// Of the sentences that have ended.
    text: String,
    /// The one that is being read.
    sentence: Sentence<'a>,
    edu_starts: Vec<usize>,
    sentence_starts: Vec<usize>,
    paragraph_starts: Vec<usize>,
    token_starts: Vec<usize>,
    lines: Vec<ConlluLine>,
    marks_paragraphs: bool,
    /// Whether any token has more than a form and MISC.
    is_annotated: bool,
}

impl<'a> Draft<'a> {
    fn read_token(&mut self, line: &str) -> Result<()> {
        let token = TokenLine::parse(line)?;
        self.is_annotated |= token.is_annotated;
        self.sentence.push(&token, self.lines.len())
    }

    fn push_sentence(&mut self, sentence: &Sentence<'_>, text: &SentenceText<'_>) {
        let is_first = self.text.is_empty();
        if !is_first {
            let separator = if sentence.starts_paragraph {
                "\n\n"
            } else {
                " "
            };
            self.text.push_str(separator);
        }
        let sentence_start = self.text.len();
        self.text.push_str(text.text);
        self.sentence_starts.push(sentence_start);
        if is_first || sentence.starts_paragraph {
            self.paragraph_starts.push(sentence_start);
        }
        for word in &sentence.words {
            let start = sentence_start + text.word_start(word.start);
            self.token_starts.push(start);
            if word.starts_edu {
                self.edu_starts.push(start);
            }
            self.lines[word.line].word_start = Some(start);
        }
    }

    /// Starts the next document at a `# newdoc`. The comments just before that line belong to its
    /// first sentence, so they move there.
    fn split_off_next(&mut self, id: &'a str) -> Self {
        let comments_start = self
            .lines
            .iter()
            .rposition(|line| !line.text.starts_with('#'))
            .map_or(0, |last| last + 1);
        let sentence = mem::take(&mut self.sentence);
        Self {
            id,
            lines: self.lines.split_off(comments_start),
            marks_paragraphs: sentence.starts_paragraph,
            sentence,
            ..Self::default()
        }
    }

    fn into_analysis(mut self, format: Format) -> Analysis {
        // The words of a multiword token may share a start.
        self.token_starts.dedup();
        let mut document = Document {
            id: self.id.to_owned(),
            text: self.text,
            edus: None,
            sentences: (format == Format::Conllu).then_some(self.sentence_starts),
            paragraphs: self.marks_paragraphs.then_some(self.paragraph_starts),
            tokens: Some(self.token_starts),
            ..Document::default()
        };
        if !self.edu_starts.is_empty() {
            document.edus = Some(document.cut(&self.edu_starts));
        }
        let mut analysis = Analysis::from(document);
        if self.is_annotated && format == Format::Conllu {
            analysis.extras.conllu = self.lines;
        } else {
            analysis.extras.bare_lines = BareLines {
                lines: self.lines,
                is_tok: format == Format::Tok,
            };
        }
        analysis
    }
}
