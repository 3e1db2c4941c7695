//! The structure that a document's author has marked: sections under headings, and list items.
//!
//! The tree must respect it. Each section is a subtree that joins its heading to its body, and each
//! list item of several paragraphs is a subtree too.

use std::ops::Range;

/// Deeper nesting than this is not told apart, which bounds the rounds that parsing takes.
const MAX_DEPTH: usize = 32;

/// All ranges are bytes of the document's text. Two of them are nested or apart, and never cross.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    /// In the order of their starts.
    pub sections: Vec<HeadedSection>,
    pub list_items: Vec<Range<usize>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct HeadedSection {
    /// 1 for the largest kind of heading.
    pub level: usize,
    /// The heading's words, without marks such as `#` or an underline.
    pub title: String,
    /// It is one paragraph.
    pub heading: Range<usize>,
    /// Where the section ends, with its subsections.
    pub end: usize,
}

impl HeadedSection {
    pub fn range(&self) -> Range<usize> {
        self.heading.start..self.end
    }
}

/// An outline in terms of the gap before each EDU.
pub struct OutlineGaps {
    /// How many of the outline's units hold the EDUs on both sides.
    pub depths: Vec<usize>,
    /// Whether a unit starts or ends there.
    pub is_edge: Vec<bool>,
}

impl Outline {
    pub fn gaps(&self, edus: &[Range<usize>]) -> OutlineGaps {
        // How many units begin to cover a gap at each EDU, less those that cease to.
        let mut changes = vec![0isize; edus.len() + 1];
        let mut is_edge = vec![false; edus.len() + 1];
        for unit in self.units() {
            let unit = edus_starting_in(edus, &unit);
            if !unit.is_empty() {
                changes[unit.start + 1] += 1;
                changes[unit.end] -= 1;
                is_edge[unit.start] = true;
                is_edge[unit.end] = true;
            }
        }

        let mut depth = 0;
        let mut depths = Vec::with_capacity(edus.len());
        for change in &changes[..edus.len()] {
            depth += change;
            depths.push((depth as usize).min(MAX_DEPTH));
        }
        OutlineGaps { depths, is_edge }
    }

    /// The ranges that must be subtrees.
    pub fn units(&self) -> impl Iterator<Item = Range<usize>> {
        let of_sections = self.sections.iter().flat_map(|section| {
            let body = section.heading.end..section.end;
            [section.range(), section.heading.clone(), body]
        });
        of_sections.chain(self.list_items.iter().cloned())
    }
}

/// The indices of the EDUs that start in a range of bytes.
pub fn edus_starting_in(edus: &[Range<usize>], bytes: &Range<usize>) -> Range<usize> {
    let first_from = |offset: usize| edus.partition_point(|edu| edu.start < offset);
    first_from(bytes.start)..first_from(bytes.end)
}

/// Makes an outline from the headings and list items of a text, as a reader meets them.
#[derive(Default)]
pub struct OutlineBuilder {
    outline: Outline,
    /// What has started and not yet ended, the outermost first.
    open: Vec<Open>,
}

#[derive(Clone, Copy)]
enum Open {
    Section { index: usize, level: usize },
    Container { start: usize },
}

impl OutlineBuilder {
    /// Starts a section. It ends those of the same or a deeper level in the same container.
    pub fn add_heading(&mut self, level: usize, title: String, heading: Range<usize>) {
        self.end_sections(level, heading.start);
        let index = self.outline.sections.len();
        self.open.push(Open::Section { index, level });
        let end = heading.end;
        self.outline.sections.push(HeadedSection {
            level,
            title,
            heading,
            end,
        });
    }

    /// Starts something that headings inside it cannot reach out of, such as a list item or a quote.
    pub fn start_container(&mut self, start: usize) {
        self.open.push(Open::Container { start });
    }

    /// Ends the innermost container and the sections in it. Returns its range, if one was open.
    pub fn end_container(&mut self, end: usize) -> Option<Range<usize>> {
        let is_container = |open: &Open| matches!(open, Open::Container { .. });
        let index = self.open.iter().rposition(is_container)?;
        self.end_sections(0, end);
        let Open::Container { start } = self.open.remove(index) else {
            return None;
        };
        Some(start..end)
    }

    /// `item` is a range that [`Self::end_container`] returned.
    pub fn add_list_item(&mut self, item: Range<usize>) {
        self.outline.list_items.push(item);
    }

    /// Ends all that is still open.
    pub fn finish(mut self, end: usize) -> Outline {
        while self.end_container(end).is_some() {}
        self.end_sections(0, end);
        self.outline
    }

    fn end_sections(&mut self, from_level: usize, end: usize) {
        while let Some(&Open::Section { index, level }) = self.open.last()
            && level >= from_level
        {
            self.outline.sections[index].end = end;
            self.open.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For a text in which each EDU is one byte.
    fn add_heading_at(builder: &mut OutlineBuilder, level: usize, edu: usize) {
        builder.add_heading(level, String::new(), edu..edu + 1);
    }

    fn section_ranges(outline: &Outline) -> Vec<Range<usize>> {
        outline.sections.iter().map(HeadedSection::range).collect()
    }

    #[test]
    fn a_section_ends_at_the_next_heading_that_is_no_smaller() {
        let mut builder = OutlineBuilder::default();
        for (level, edu) in [(2, 1), (1, 3), (3, 4), (2, 6), (2, 8)] {
            add_heading_at(&mut builder, level, edu);
        }
        assert_eq!(
            section_ranges(&builder.finish(10)),
            [1..3, 3..10, 4..6, 6..8, 8..10]
        );
    }

    #[test]
    fn a_heading_in_a_container_stays_in_it() {
        let mut builder = OutlineBuilder::default();
        add_heading_at(&mut builder, 2, 0);
        builder.start_container(2);
        add_heading_at(&mut builder, 1, 3);
        assert_eq!(builder.end_container(5), Some(2..5));
        assert_eq!(builder.end_container(6), None);
        assert_eq!(section_ranges(&builder.finish(7)), [0..7, 3..5]);
    }

    #[test]
    fn the_gap_after_a_heading_is_the_shallowest_in_its_section() {
        let mut builder = OutlineBuilder::default();
        add_heading_at(&mut builder, 1, 1);
        add_heading_at(&mut builder, 1, 4);
        let edus: Vec<_> = (0..6).map(|edu| edu..edu + 1).collect();
        assert_eq!(builder.finish(6).gaps(&edus).depths, [0, 0, 1, 2, 0, 1]);
    }
}
