//! The prose of a Markdown or HTML file, with the way back to its source.

mod html;
mod markdown;

use std::ops::Range;

use super::Document;

/// The file that a document's text was taken from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    pub text: String,
    /// Runs of the document's text, ascending, each with what spells it in the source. If the two are equally long,
    /// they match byte for byte.
    pub runs: Vec<(Range<usize>, Range<usize>)>,
}

impl Source {
    /// Where a range of the document's text lies in the source.
    pub fn place(&self, range: &Range<usize>) -> Range<usize> {
        let first = self.runs.partition_point(|run| run.0.end <= range.start);
        let runs = &self.runs[first
            ..self
                .runs
                .partition_point(|run| run.0.start < range.end)
                .max(first)];
        let (Some((opening, from)), Some((closing, to))) = (runs.first(), runs.last()) else {
            return 0..0;
        };
        let skipped = if opening.len() == from.len() {
            range.start.saturating_sub(opening.start)
        } else {
            0
        };
        let left = if closing.len() == to.len() {
            closing.end.saturating_sub(range.end)
        } else {
            0
        };
        self.text.floor_char_boundary(from.start + skipped)
            ..self.text.ceil_char_boundary(to.end - left)
    }
}

/// Collects the prose.
struct Prose<'a> {
    source: &'a str,
    text: String,
    runs: Vec<(Range<usize>, Range<usize>)>,
    paragraphs: Vec<usize>,
    /// What must come before the next word.
    spaced: bool,
    ended: bool,
}

impl<'a> Prose<'a> {
    fn new(source: &'a str) -> Self {
        Self {
            source,
            text: String::new(),
            runs: Vec::new(),
            paragraphs: Vec::new(),
            spaced: false,
            ended: true,
        }
    }

    fn push(&mut self, c: char, spelling: Range<usize>) {
        if c.is_whitespace() {
            self.spaced = true;
        } else if c != '\0' {
            if !self.text.is_empty() && (self.ended || self.spaced) {
                self.text.push_str(if self.ended { "\n\n" } else { " " });
            }
            let own = self.text.len()..self.text.len() + c.len_utf8();
            self.paragraphs.extend(self.ended.then_some(own.start));
            (self.spaced, self.ended) = (false, false);
            self.text.push(c);
            let is_plain = |text: &Range<usize>, source: &Range<usize>| text.len() == source.len();
            match self.runs.last_mut() {
                Some((text, source))
                    if (text.end, source.end) == (own.start, spelling.start)
                        && is_plain(text, source)
                        && is_plain(&own, &spelling) =>
                {
                    (text.end, source.end) = (own.end, spelling.end);
                }
                _ => self.runs.push((own, spelling)),
            }
        }
    }

    /// Adds `text`, which the source spells somewhere in `range`, perhaps with character references.
    fn add(&mut self, text: &str, range: Range<usize>) {
        let (mut at, end) = (
            self.source.floor_char_boundary(range.start),
            self.source.ceil_char_boundary(range.end),
        );
        let mut shared = None;
        for (index, c) in text.char_indices() {
            if let Some(spelling) = shared.take() {
                self.push(c, spelling);
                continue;
            }
            let mut rest = self.source[at.min(end)..end].trim_start();
            // HTML drops `</>` without a token.
            while let Some(after) = rest
                .strip_prefix("</>")
                .filter(|_| !text[index..].trim_start().starts_with("</>"))
            {
                rest = after.trim_start();
            }
            let start = end - rest.len();
            let name = rest.strip_prefix('&').map(|name| {
                name.bytes()
                    .take(40)
                    .take_while(|b| b.is_ascii_alphanumeric() || *b == b'#')
                    .count()
            });
            let reference = name
                .filter(|&name| name > 0)
                .map(|name| 1 + name + usize::from(rest[1 + name..].starts_with(';')));
            let length =
                match reference.filter(|&length| !text[index..].starts_with(&rest[..length])) {
                    // White space is a reference only if that stands for white space, as `&nbsp;` does.
                    Some(length)
                        if c.is_whitespace() && !html::value(&rest[..length]).starts_with(c) =>
                    {
                        0
                    }
                    Some(length) => {
                        // A few references stand for two characters.
                        shared = (html::value(&rest[..length]).chars().count() == 2)
                            .then(|| start..start + length);
                        length
                    }
                    None if c.is_whitespace() => 0,
                    None => rest.chars().next().map_or(0, char::len_utf8),
                };
            at = start + length;
            self.push(c, start..at);
        }
    }

    fn finish(self) -> (Document, Source) {
        let document = Document {
            text: self.text,
            paragraphs: Some(self.paragraphs),
            ..Document::default()
        };
        (
            document,
            Source {
                text: self.source.to_owned(),
                runs: self.runs,
            },
        )
    }
}

pub fn from_html(source: &str) -> (Document, Source) {
    let mut prose = Prose::new(source);
    html::Reader::default().read(&mut prose, 0..source.len());
    prose.finish()
}

pub fn from_markdown(source: &str) -> (Document, Source) {
    let mut prose = Prose::new(source);
    markdown::read(&mut prose);
    prose.finish()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::words::spaced;

    /// The paragraphs, and each word as the source spells it.
    fn read((document, source): (Document, Source)) -> (Vec<String>, String) {
        let paragraphs = document
            .cut(document.paragraphs.as_ref().unwrap())
            .into_iter();
        let words: Vec<_> = spaced(&document.text)
            .map(|word| &source.text[source.place(&word)])
            .collect();
        (
            paragraphs
                .map(|range| document.text[range].to_owned())
                .collect(),
            words.join("|"),
        )
    }

    #[test]
    fn html_gives_its_prose() {
        let page = "<!DOCTYPE html><title>No</title><style>p{}</style><h1>Zo&euml; &amp; I</h1>\r\n<p>We <b>le</b>ft,&nbsp;R&D\r\n\
                    <script>if (a<b) \"<p>\"</script>too<!-- x --><br>soon<ul><li>é<li>b</ul><div hidden>a<div>b</div>c</div>1 < 2";
        let (paragraphs, words) = read(from_html(page));
        assert_eq!(
            paragraphs,
            ["Zoë & I", "We left, R&D too soon", "é", "b", "1 < 2"]
        );
        assert_eq!(
            words,
            "Zo&euml;|&amp;|I|We|le</b>ft,|R&D|too|soon|é|b|1|<|2"
        );
    }

    #[test]
    fn markdown_gives_its_prose() {
        let page = "---\na: b\n---\n# Title\n> We *left*\n> [early](u)![alt](p), `a<b` \\* &eacute;.[^1]\n\n```\ncode\n```\n\
                    - one\n- two <span>x</span>\n\n<div>\nin <i>HTML</i>\n</div>\n\n[^1]: Note.";
        let (paragraphs, words) = read(from_markdown(page));
        assert_eq!(
            paragraphs,
            [
                "Title",
                "We left early, a<b * é.",
                "one",
                "two x",
                "in HTML",
                "Note."
            ]
        );
        assert_eq!(
            words,
            "Title|We|left|early](u)![alt](p),|a<b|*|&eacute;.|one|two|x|in|HTML|Note."
        );
    }
}
