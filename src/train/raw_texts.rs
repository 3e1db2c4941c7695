//! Gives a treebank's documents the spelling and the paragraphs of their original texts.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::files;
use crate::text::align::Alignment;
use crate::text::decode::decode;
use crate::text::paragraphs::{self, Paragraphs};
use crate::text::pattern::Pattern;
use crate::text::{Document, words};
use crate::tree::Analysis;

/// A line of an XML file that holds nothing but a tag.
static TAG_LINE: Pattern = Pattern::new(r"(?m) ^ [\ \t]* <[^<>\n]+> [\ \t\r]* $");

/// By so many letters the annotated part of a text is found.
const ANCHOR_LETTERS: usize = 6;

/// A document's text is in the file of its name, anywhere below `folder` and with any extension. A
/// document that has none, or whose text is another, stays as it is.
pub fn apply(
    documents: &mut [Analysis],
    folder: &Path,
    warn: &mut dyn FnMut(String),
) -> Result<()> {
    let paths = by_name(files::list(folder)?);
    let mut failures = Vec::new();
    for analysis in documents {
        let Some(path) = paths.get(analysis.id()) else {
            failures.push(format!("{} has no file there", analysis.id()));
            continue;
        };
        if let Err(error) = respell(analysis, &read(path)?) {
            failures.push(format!("{}: {error}", analysis.id()));
        }
    }
    if let Some(example) = failures.first() {
        warn(format!(
            "{} documents keep the treebank's text instead of one from {}; {example}",
            failures.len(),
            folder.display()
        ));
    }
    Ok(())
}

fn by_name(paths: Vec<PathBuf>) -> HashMap<String, PathBuf> {
    let named = paths.into_iter().filter_map(|path| {
        let name = path.file_stem()?.to_string_lossy().into_owned();
        Some((name, path))
    });
    named.collect()
}

fn read(path: &Path) -> Result<String> {
    let text =
        decode(&files::read(path)?, &mut Vec::new()).map_err(|error| error.at(path.display()))?;
    if path.extension().is_some_and(|extension| extension == "xml") {
        return Ok(TAG_LINE.replace_all(&text, "").into_owned());
    }
    Ok(text)
}

/// The document keeps its EDUs, its sentences, and its tokens for showing it tokenised.
fn respell(analysis: &mut Analysis, original: &str) -> Result<()> {
    let annotated = &analysis.document;
    let text = annotated_lines(original, &annotated.text);
    let alignment = Alignment::new(&annotated.text, text)?;
    let carry = |starts: &[usize]| {
        let mut starts: Vec<usize> = starts
            .iter()
            .map(|&start| alignment.map_offset(start))
            .collect();
        starts.retain(|&start| start < text.len());
        starts.dedup();
        starts
    };
    let has_tokens = annotated.tokens.is_some() || words::looks_tokenised(&annotated.text);
    let has_blank_line = text.lines().any(|line| line.trim().is_empty());
    let rule = if has_blank_line {
        Paragraphs::BlankLine
    } else {
        Paragraphs::Auto
    };
    let layout = Document {
        text: text.to_owned(),
        paragraphs: Some(paragraphs::find(text, rule)),
        sentences: annotated.sentences.as_deref().map(carry),
        tokens: has_tokens.then(|| carry(&words::token_starts(annotated))),
        ..Document::default()
    };
    analysis.lay_out(&layout)?;
    Ok(())
}

/// `original` without the lines before the annotated text starts, such as its author's name.
fn annotated_lines<'a>(original: &'a str, annotated: &str) -> &'a str {
    let opening = |text: &str| -> String {
        let letters = text.chars().filter(|character| character.is_alphanumeric());
        letters.take(ANCHOR_LETTERS).collect()
    };
    let wanted = opening(annotated);
    let after_line_breaks = original.match_indices('\n').map(|(offset, _)| offset + 1);
    std::iter::once(0)
        .chain(after_line_breaks)
        .map(|start| &original[start..])
        .find(|rest| opening(rest) == wanted)
        .unwrap_or(original)
        .trim()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::Format;

    fn document(id: &str, edus: &str) -> Analysis {
        let mut documents = Analysis::read(edus.as_bytes(), Format::Edus, &mut Vec::new()).unwrap();
        documents[0].set_id(id.to_owned());
        documents.remove(0)
    }

    #[test]
    fn documents_take_their_original_spelling_and_paragraphs() {
        let folder = tempfile::tempdir().unwrap();
        let write =
            |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
        write(
            "a.txt",
            "ANNA BERG\nIn Sorge\n\nWir gingen,\nweil es regnete.\n",
        );
        write(
            "b.xml",
            "<text id=\"b\">\n因为下雨，我们走了。\n<section>\n他们留下。\n</section>\n</text>",
        );
        write("c.txt", "Another text altogether.");
        let mut documents = [
            document("a", "In Sorge\nWir gingen ,\nweil es regnete ."),
            document("b", "因为 下雨 ，\n我们 走 了 。\n他们 留下 。"),
            document("c", "We left .\nIt rained ."),
            document("d", "No file ."),
        ];
        let mut warnings = Vec::new();
        apply(&mut documents, folder.path(), &mut |warning| {
            warnings.push(warning)
        })
        .unwrap();

        let [german, chinese, other, _] = documents.map(|analysis| analysis.document);
        assert_eq!(german.edu_text(1), "Wir gingen,");
        assert_eq!(german.positions().paragraph, [0, 1, 1]);
        assert_eq!(chinese.edu_text(1), "我们走了。");
        assert_eq!(chinese.positions().paragraph, [0, 0, 1]);
        assert_eq!(
            words::tokenised(&chinese),
            "因为 下雨 ， 我们 走 了 。 他们 留下 。"
        );
        assert_eq!(other.edu_text(0), "We left .");
        assert!(warnings[0].starts_with("2 documents keep"), "{warnings:?}");
    }
}
