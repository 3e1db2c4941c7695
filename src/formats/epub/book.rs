//! Joins chapters into one document with one outline.

use std::collections::HashSet;
use std::ops::Range;

use super::contents::Entry;
use crate::text::Document;
use crate::text::insets::{Inset, ProseTable};
use crate::text::outline::{HeadedSection, OutlineBuilder};
use crate::text::trim;
use crate::text::whole_text::WholeText;

#[derive(Default)]
pub struct Book {
    text: String,
    paragraph_starts: Vec<usize>,
    unbreakable: Vec<Range<usize>>,
    insets: Vec<Inset>,
    prose_tables: Vec<ProseTable>,
    /// It has the sections that only a later heading ends, which may be in a later chapter.
    outline: OutlineBuilder,
    /// Those that end with a quote or a list item that holds them.
    enclosed_sections: Vec<HeadedSection>,
}

impl Book {
    pub fn text_bytes(&self) -> usize {
        self.text.len()
    }

    /// A chapter without any heading takes one from its entry in the table of contents. If it has
    /// no entry either, it continues the section before it.
    pub fn add_chapter(&mut self, mut chapter: Document, entry: Option<&Entry>) {
        if chapter.text.is_empty() {
            self.add_insets(&mut chapter, self.text.len());
            return;
        }
        if chapter.outline.sections.is_empty()
            && let Some(entry) = entry
        {
            match title_paragraph(&chapter, entry) {
                Some(section) => chapter.outline.sections.push(section),
                None if entry.names_whole_part => self.add_title(entry),
                None => {}
            }
        }

        let offset = self.append(&chapter.text);
        let starts = chapter.paragraphs.iter().flatten();
        self.paragraph_starts
            .extend(starts.map(|start| start + offset));
        for range in &chapter.unbreakable {
            self.unbreakable.push(shifted(range, offset));
        }
        self.add_insets(&mut chapter, offset);
        self.add_outline(chapter, offset);
    }

    /// Adds a part that is outside the main reading order, as a note.
    pub fn add_aside(&mut self, page: &Document) {
        let text = WholeText::new(page).text;
        if !text.is_empty() {
            self.insets.push(Inset::note(self.text.len(), text));
        }
    }

    /// `offset` is where the chapter starts.
    fn add_insets(&mut self, chapter: &mut Document, offset: usize) {
        self.insets
            .extend(chapter.insets.drain(..).map(|inset| Inset {
                before: inset.before + offset,
                runs: Vec::new(),
                ..inset
            }));
        for mut table in chapter.prose_tables.drain(..) {
            for cell in table.rows.iter_mut().flatten() {
                cell.range = shifted(&cell.range, offset);
            }
            self.prose_tables.push(table);
        }
    }

    /// Adds text after a blank line, and returns where it starts.
    fn append(&mut self, text: &str) -> usize {
        if !self.text.is_empty() {
            self.text.push_str("\n\n");
        }
        let start = self.text.len();
        self.text.push_str(text);
        start
    }

    fn add_title(&mut self, entry: &Entry) {
        let start = self.append(&entry.title);
        self.paragraph_starts.push(start);
        self.outline
            .add_heading(entry.level, entry.title.clone(), start..self.text.len());
    }

    fn add_outline(&mut self, chapter: Document, offset: usize) {
        let unenclosed = unenclosed_section_starts(&chapter);
        for item in &chapter.outline.list_items {
            self.outline.add_list_item(shifted(item, offset));
        }
        for section in chapter.outline.sections {
            let heading = shifted(&section.heading, offset);
            if unenclosed.contains(&section.heading.start) {
                self.outline
                    .add_heading(section.level, section.title, heading);
            } else {
                self.enclosed_sections.push(HeadedSection {
                    heading,
                    end: section.end + offset,
                    ..section
                });
            }
        }
    }

    pub fn finish(self) -> Document {
        let mut outline = self.outline.finish(self.text.len());
        outline.sections.extend(self.enclosed_sections);
        outline
            .sections
            .sort_by_key(|section| section.heading.start);
        Document {
            text: self.text,
            paragraphs: Some(self.paragraph_starts),
            outline,
            unbreakable: self.unbreakable,
            insets: self.insets,
            prose_tables: self.prose_tables,
            ..Document::default()
        }
    }
}

fn shifted(range: &Range<usize>, offset: usize) -> Range<usize> {
    range.start + offset..range.end + offset
}

/// The chapter as a section, if its first paragraph is its title or a part of that. Many books mark
/// their headings by looks alone.
fn title_paragraph(chapter: &Document, entry: &Entry) -> Option<HeadedSection> {
    let second_start = chapter.paragraphs.as_ref()?.get(1).copied();
    let end = second_start.unwrap_or(chapter.text.len());
    let heading = trim(&chapter.text, 0..end);
    let title = &chapter.text[heading.clone()];
    let key = letters_and_digits(title);
    let is_in_list = chapter
        .outline
        .list_items
        .iter()
        .any(|item| item.start < end);
    if is_in_list || key.is_empty() || !letters_and_digits(&entry.title).contains(&key) {
        return None;
    }
    Some(HeadedSection {
        level: entry.level,
        title: title.to_owned(),
        heading,
        end: chapter.text.len(),
    })
}

fn letters_and_digits(text: &str) -> String {
    let kept = text.chars().filter(|c| c.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

/// Where the sections start that run to the chapter's end, or to the start of another such section.
fn unenclosed_section_starts(chapter: &Document) -> HashSet<usize> {
    let length = chapter.text.len();
    let items = chapter.outline.list_items.iter();
    let final_items = items.filter(|item| item.end >= length);
    let final_item_start = final_items.map(|item| item.start).min().unwrap_or(length);

    let mut starts = HashSet::new();
    for section in chapter.outline.sections.iter().rev() {
        let is_open_ended = section.end >= length || starts.contains(&section.end);
        if is_open_ended && section.heading.start < final_item_start {
            starts.insert(section.heading.start);
        }
    }
    starts
}
