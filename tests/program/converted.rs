//! Documents that pandoc and LibreOffice make of random Markdown keep every word.
//!
//! Each word occurs once, so none can be lost behind another.

use std::collections::HashSet;
use std::process::Command;

use fastrand::Rng;

use crate::support::{Scratch, rhetor_tiny, run};

const DOCUMENTS: u64 = 6;

/// Sites use these for their furniture, and pandoc makes a section's id of its title.
const TOPICS: [&str; 6] = [
    "Comments", "Social", "Related", "Tools", "Sidebar", "Footer",
];

#[derive(Default)]
struct Draft {
    random: Rng,
    notes: Vec<String>,
    words: Vec<String>,
    prose_words: Vec<String>,
    /// LibreOffice leaves the header rows out of an e-book.
    header_words: Vec<String>,
}

impl Draft {
    fn word(&mut self) -> String {
        let mut word: String = (0..9).map(|_| self.random.lowercase()).collect();
        if self.random.u8(..8) == 0 {
            word.push(self.random.choice(['é', 'μ', 'ß', 'ж']).unwrap());
        }
        word
    }

    fn words(&mut self, count: usize, is_prose: bool) -> String {
        let words: Vec<String> = (0..count).map(|_| self.word()).collect();
        self.words.extend(words.clone());
        if is_prose {
            self.prose_words.extend(words.clone());
        }
        words.join(" ")
    }

    fn phrase(&mut self) -> String {
        let words = self.words(2, true);
        match self.random.u8(..12) {
            0 => format!("*{words}*"),
            1 => format!("**{words}**"),
            2 => format!("`{words}`"),
            3 => format!("[{words}](https://example.org/a)"),
            4 => format!("{{{words}}}"),
            5 => format!("\\<{words}\\> &"),
            6 => {
                let number = self.notes.len() + 1;
                let note = self.words(6, false);
                self.notes.push(format!("[^{number}]: {note}."));
                format!("{words}[^{number}]")
            }
            _ => words,
        }
    }

    fn sentence(&mut self) -> String {
        let phrases: Vec<String> = (0..self.random.usize(1..4))
            .map(|_| self.phrase())
            .collect();
        format!(
            "{} {} {}.",
            self.words(3, true),
            phrases.join(", "),
            self.words(1, true)
        )
    }

    fn table(&mut self, has_sentences: bool) -> String {
        let header = [self.word(), self.word()];
        let mut lines = vec![format!("| {} |\n|---|---|", header.join(" | "))];
        self.header_words.extend(header);
        for _ in 0..self.random.usize(1..12) {
            let last = match has_sentences {
                true => self.sentence(),
                false => self.words(2, false),
            };
            lines.push(format!("| {} | {last} |", self.words(1, has_sentences)));
        }
        lines.join("\n")
    }

    fn block(&mut self) -> String {
        match self.random.u8(..10) {
            0 => {
                let topic = self.random.choice(TOPICS).unwrap();
                format!("## {topic} {}\n\n{}", self.words(1, true), self.sentence())
            }
            1 => format!(
                "- {}\n- {}\n    - {}",
                self.sentence(),
                self.phrase(),
                self.sentence()
            ),
            2 => format!(
                "1. {}\n\n   {}\n\n2. {}",
                self.sentence(),
                self.sentence(),
                self.phrase()
            ),
            3 => format!("> {}", self.sentence()),
            4 => format!(
                "```python\n{}\n    # {}\n```",
                self.words(2, false),
                self.words(3, false)
            ),
            5 => self.table(false),
            6 => self.table(true),
            7 => format!("***\n\n{}", self.sentence()),
            _ => format!("{} {}", self.sentence(), self.sentence()),
        }
    }

    fn markdown(&mut self) -> String {
        let mut blocks = vec![format!("# {}", self.words(2, true)), self.sentence()];
        blocks.extend((0..25).map(|_| self.block()));
        blocks.append(&mut self.notes);
        blocks.join("\n\n")
    }
}

/// Writes the Markdown files in every other format, and returns all files of each.
fn convert(scratch: &Scratch, names: &[String]) -> Vec<Vec<String>> {
    let mut files = vec![Vec::new(); names.len()];
    for (name, files) in names.iter().zip(&mut files) {
        files.push(scratch.path(&format!("{name}.md")));
        for ending in [".docx", ".epub", ".html", "-html4.html", ".odt"] {
            let output = scratch.path(&format!("{name}{ending}"));
            let mut pandoc = Command::new("pandoc");
            pandoc.args([&files[0], "-s", "-M", "title=Title", "-o", &output]);
            // This one makes each section a `div` with its id.
            if ending == "-html4.html" {
                pandoc.args(["--to", "html4", "--section-divs"]);
            }
            run(&mut pandoc, "").ok();
            files.extend((ending != ".odt").then_some(output));
        }
    }
    for format in ["docx", "epub", "html"] {
        let mut office = Command::new("soffice");
        office.arg(format!(
            "-env:UserInstallation=file://{}",
            scratch.path("profile")
        ));
        office.args([
            "--headless",
            "--convert-to",
            format,
            "--outdir",
            &scratch.path("office"),
        ]);
        office.args(
            names
                .iter()
                .map(|name| scratch.path(&format!("{name}.odt"))),
        );
        run(&mut office, "").ok();
        for (name, files) in names.iter().zip(&mut files) {
            files.push(scratch.path(&format!("office/{name}.{format}")));
        }
    }
    files
}

#[track_caller]
fn assert_holds(texts: &[&str], words: &[String], what: &str) {
    let pieces = texts
        .iter()
        .flat_map(|text| text.split(|c: char| !c.is_alphabetic()));
    let found: HashSet<&str> = pieces.collect();
    let lost: Vec<_> = words
        .iter()
        .filter(|word| !found.contains(word.as_str()))
        .collect();
    assert!(lost.is_empty(), "{what} lack {lost:?}");
}

#[test]
#[ignore = "needs pandoc and LibreOffice"]
fn every_word_is_in_the_chunks_and_every_word_of_prose_in_the_parse() {
    let scratch = Scratch::new();
    let names: Vec<String> = (0..DOCUMENTS).map(|seed| format!("seed{seed}")).collect();
    let mut drafts = Vec::new();
    for (seed, name) in (0..).zip(&names) {
        let mut draft = Draft {
            random: Rng::with_seed(seed),
            ..Draft::default()
        };
        scratch.write(&format!("{name}.md"), draft.markdown());
        drafts.push(draft);
    }
    for (draft, files) in drafts.iter().zip(convert(&scratch, &names)) {
        for file in files {
            let chunks =
                rhetor_tiny(&["chunk", &file], &["--max-size", "400", "--no-tree"]).json_lines();
            let texts: Vec<&str> = chunks
                .iter()
                .map(|chunk| chunk["text"].as_str().unwrap())
                .collect();
            let what = format!("the chunks of {file}");
            assert_holds(&texts, &draft.words, &what);
            if !(file.contains("/office/") && file.ends_with(".epub")) {
                assert_holds(&texts, &draft.header_words, &what);
            }

            let edus = rhetor_tiny(
                &["parse", &file],
                &["--to", "edus", "--parser", "two-stage"],
            )
            .ok();
            assert_holds(&[&edus], &draft.prose_words, &format!("the EDUs of {file}"));
        }
    }
}
