//! A text with what is known of its EDUs, sentences, paragraphs and tokens.

use std::ops::Range;

use super::headings;
use super::insets::{Inset, ProseTable};
use super::outline::Outline;
use super::paragraphs::{self, Paragraphs};
use super::positions::Positions;
use super::sentences;
use super::whitespace::trim;

/// A text and its units.
///
/// All positions are byte offsets into `text`, ascending. `None` means that the input does not say.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    pub id: String,
    pub text: String,
    /// Each is trimmed and not empty, and only white space lies between them.
    pub edus: Option<Vec<Range<usize>>>,
    /// Where each sentence starts.
    pub sentences: Option<Vec<usize>>,
    /// Where each paragraph starts.
    pub paragraphs: Option<Vec<usize>>,
    /// Where each token starts.
    pub tokens: Option<Vec<usize>>,
    /// Empty if the input marks none.
    pub outline: Outline,
    /// What the markup shows to be one piece, such as inline code or a formula. No EDU may start
    /// inside one. They ascend, and do not overlap.
    pub unbreakable: Vec<Range<usize>>,
    /// In order.
    pub insets: Vec<Inset>,
    /// In order, and apart from each other.
    pub prose_tables: Vec<ProseTable>,
}

impl Document {
    /// Plain text, of which only the paragraphs and the clearest headings are known.
    pub fn plain(text: &str, rule: Paragraphs) -> Self {
        let starts = paragraphs::find(text, rule);
        Self {
            text: text.to_owned(),
            outline: headings::outline(text, &starts),
            paragraphs: Some(starts),
            ..Self::default()
        }
    }

    /// Whether both its EDUs and its sentences are known.
    pub fn is_segmented(&self) -> bool {
        self.edus.is_some() && self.sentences.is_some()
    }

    /// Licensed corpora are passed around with underscores in place of their letters.
    pub fn is_masked(&self) -> bool {
        let visible = self.text.chars().filter(|c| !c.is_whitespace()).count();
        2 * self.text.matches('_').count() > visible
    }

    /// The EDUs, or none if they are not known.
    pub fn edu_ranges(&self) -> &[Range<usize>] {
        self.edus.as_deref().unwrap_or_default()
    }

    pub fn edu_text(&self, edu: usize) -> &str {
        &self.text[self.edu_ranges()[edu].clone()]
    }

    /// Cuts the whole text at `starts` into trimmed parts, leaving out blank ones.
    pub fn cut(&self, starts: &[usize]) -> Vec<Range<usize>> {
        let edges: Vec<usize> = [&[0], starts, &[self.text.len()]].concat();
        edges
            .windows(2)
            .map(|pair| trim(&self.text, pair[0]..pair[1]))
            .filter(|part| !part.is_empty())
            .collect()
    }

    /// Where each sentence starts: as the input says, or else by rule.
    pub fn sentence_starts(&self) -> Vec<usize> {
        if let Some(starts) = &self.sentences {
            return starts.clone();
        }
        let mut starts = Vec::new();
        for paragraph in self.cut(self.paragraphs.as_deref().unwrap_or_default()) {
            let later = sentences::later_starts(&self.text[paragraph.clone()]);
            starts.push(paragraph.start);
            starts.extend(later.iter().map(|start| paragraph.start + start));
        }
        starts
    }

    /// The sentence and paragraph of each EDU. A boundary inside an EDU is ignored.
    ///
    /// If the input marks no sentences, they are found by rule. If it marks no paragraphs, the
    /// whole text is one.
    pub fn positions(&self) -> Positions {
        let edu_count = self.edu_ranges().len();
        let outline = self.outline.gaps(self.edu_ranges());
        let mut sentence = vec![0; edu_count];
        let mut paragraph = vec![0; edu_count];
        for edu in 1..edu_count {
            let starts_paragraph = self.starts_paragraph(edu) || outline.is_edge[edu];
            let starts_sentence = starts_paragraph || self.starts_sentence(edu);
            paragraph[edu] = paragraph[edu - 1] + usize::from(starts_paragraph);
            sentence[edu] = sentence[edu - 1] + usize::from(starts_sentence);
        }
        Positions {
            sentence,
            paragraph,
            outline_depth: outline.depths,
        }
    }

    /// Whether a paragraph starts at `edu`, which is not the first.
    fn starts_paragraph(&self, edu: usize) -> bool {
        match &self.paragraphs {
            Some(starts) => self.has_start_before(edu, starts),
            None => false,
        }
    }

    /// Whether a sentence starts at `edu`, which is not the first.
    fn starts_sentence(&self, edu: usize) -> bool {
        match &self.sentences {
            Some(starts) => self.has_start_before(edu, starts),
            None => sentences::ends_between(self.edu_text(edu - 1), self.edu_text(edu)),
        }
    }

    /// Whether one of `starts` lies in the gap before `edu`, both of its edges included.
    fn has_start_before(&self, edu: usize, starts: &[usize]) -> bool {
        let edus = self.edu_ranges();
        let gap_start = edus[edu - 1].end;
        let gap_end = edus[edu].start;
        let next = starts.partition_point(|&start| start < gap_start);
        starts.get(next).is_some_and(|&start| start <= gap_end)
    }
}
