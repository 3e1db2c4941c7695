//! Keeps the manual true: runs the commands that it shows, and checks its relations and links.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// The text of a file, given by its path in the repository.
fn read(path: impl AsRef<Path>) -> String {
    let path = Path::new(REPOSITORY).join(path);
    fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

/// The paths of a folder's entries, in order of name.
fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let listing = fs::read_dir(Path::new(REPOSITORY).join(folder)).unwrap();
    let mut paths: Vec<_> = listing.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

mod relations {
    use super::*;

    /// The part of a model's `config.json` that lists what it predicts.
    #[derive(Deserialize)]
    struct Config {
        #[serde(default)]
        labels: Vec<Label>,
        #[serde(default)]
        treebanks: Vec<Config>,
    }

    impl Config {
        /// Those that the model predicts without `--treebank`.
        fn default_labels(&self) -> &[Label] {
            &self.treebanks.first().unwrap_or(self).labels
        }
    }

    #[derive(Deserialize)]
    struct Label {
        name: String,
        multinuclear: bool,
    }

    /// The section of the page that links to a model's card.
    fn section_for<'a>(page: &'a str, model: &str) -> &'a str {
        let card = format!("(../models/{model}/README.md)");
        page.split("\n## ")
            .find(|section| section.contains(&card))
            .unwrap_or_else(|| panic!("no section of relations.md links to the card of {model}"))
    }

    fn assert_is_defined(label: &Label, section: &str) {
        let name = &label.name;
        let first_cell = format!("| `{name}` |");
        let Some(row) = section.lines().find(|line| line.starts_with(&first_cell)) else {
            panic!("relations.md does not define {name}");
        };

        let nuclei = row.matches("**N:**").count();
        let satellites = row.matches("**S:**").count();
        if label.multinuclear {
            assert!(nuclei >= 2, "the example of {name} needs two nuclei");
            assert_eq!(satellites, 0, "satellites in the example of {name}");
        } else {
            assert_eq!(nuclei, 1, "nuclei in the example of {name}");
            assert_eq!(satellites, 1, "satellites in the example of {name}");
        }
    }

    #[test]
    fn every_default_label_of_the_built_in_models_is_defined_with_an_example() {
        let page = read("docs/relations.md");
        let mut folders = entries("models");
        // A folder may hold only a recipe.
        folders.retain(|folder| folder.join("config.json").exists());
        assert!(!folders.is_empty());

        for folder in folders {
            let model = folder.file_name().unwrap().to_str().unwrap();
            let section = section_for(&page, model);
            let config: Config = serde_json::from_str(&read(folder.join("config.json"))).unwrap();
            let labels = config.default_labels();
            assert!(!labels.is_empty(), "{model} has no labels");
            for label in labels {
                assert_is_defined(label, section);
            }
        }
    }
}

/// The pages' commands are written for a POSIX shell, and use the built-in model.
#[cfg(all(unix, feature = "models"))]
mod commands {
    use std::env;
    use std::ffi::OsString;
    use std::process::{Command, Stdio};

    use super::*;

    /// A line of shown output that stands for any number of lines.
    const ELLIPSIS: &str = "...";

    /// The options whose value is a file or a folder that the command makes.
    const OUTPUT_OPTIONS: [&str; 2] = ["-o", "--report"];

    /// A command of a page, and the output that the page shows for it.
    struct Example<'a> {
        command: &'a str,
        shown: Vec<&'a str>,
    }

    impl Example<'_> {
        /// The files and folders that the command is told to make.
        fn outputs(&self) -> Vec<&str> {
            let words: Vec<_> = self.command.split_whitespace().collect();
            let mut outputs = Vec::new();
            for (option, value) in words.iter().zip(&words[1..]) {
                if OUTPUT_OPTIONS.contains(option) {
                    outputs.push(*value);
                }
            }
            outputs
        }

        /// Runs the command in `folder`, and returns the two output streams as a terminal would
        /// show them.
        fn run(&self, folder: &Path) -> String {
            let output = Command::new("sh")
                .arg("-c")
                .arg(format!("exec 2>&1; {}", self.command))
                .current_dir(folder)
                .env("PATH", search_path())
                .env("HF_HUB_OFFLINE", "1")
                .env_remove("COLUMNS")
                .stdin(Stdio::null())
                .output()
                .unwrap();
            let printed = String::from_utf8(output.stdout).unwrap();
            assert!(output.status.success(), "$ {}\n{printed}", self.command);
            printed
        }

        fn check(&self, folder: &Path) {
            let command = self.command;
            let printed = self.run(folder);
            let lines: Vec<_> = printed.lines().collect();
            assert!(
                agrees(&self.shown, &lines),
                "$ {command}\nThe page shows:\n{}\nIt printed:\n{printed}",
                self.shown.join("\n")
            );
            for output in self.outputs() {
                assert!(folder.join(output).exists(), "{command}: no {output}");
            }
        }
    }

    /// `PATH`, with the folder of the built program first.
    fn search_path() -> OsString {
        let program = Path::new(env!("CARGO_BIN_EXE_rhetor"));
        let mut folders = vec![program.parent().unwrap().to_owned()];
        folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
        env::join_paths(folders).unwrap()
    }

    /// The examples in a page's `console` blocks, where each command follows a `$`.
    fn examples(page: &str) -> Vec<Example<'_>> {
        let mut examples = Vec::new();
        for rest in page.split("```console\n").skip(1) {
            let (block, _) = rest.split_once("```").expect("the block is closed");
            for line in block.lines() {
                if let Some(command) = line.strip_prefix("$ ") {
                    let shown = Vec::new();
                    examples.push(Example { command, shown });
                } else {
                    let example = examples.last_mut().expect("output follows a command");
                    example.shown.push(line);
                }
            }
        }
        examples
    }

    /// Whether `shown` is what was printed, apart from ellipses and decimal numbers.
    fn agrees(shown: &[&str], printed: &[&str]) -> bool {
        let Some((&line, later)) = shown.split_first() else {
            return printed.is_empty();
        };
        if line == ELLIPSIS {
            return (0..=printed.len()).any(|skipped| agrees(later, &printed[skipped..]));
        }
        let Some(printed_line) = printed.first() else {
            return false;
        };
        mask_decimals(line) == mask_decimals(printed_line) && agrees(later, &printed[1..])
    }

    /// Replaces each decimal number, and the spaces that align it, by a mark. Training
    /// gives slightly different weights on each kind of processor.
    fn mask_decimals(line: &str) -> String {
        let mut masked = String::new();
        for word in line.split_inclusive(' ') {
            let is_decimal = word.contains('.') && word.trim_end().parse::<f64>().is_ok();
            if is_decimal {
                masked.truncate(masked.trim_end().len());
                masked.push_str(" <decimal> ");
            } else {
                masked.push_str(word);
            }
        }
        masked
    }

    fn copy_folder(source: &Path, target: &Path) {
        fs::create_dir(target).unwrap();
        for path in entries(source) {
            let copy = target.join(path.file_name().unwrap());
            if path.is_dir() {
                copy_folder(&path, &copy);
            } else {
                fs::copy(&path, &copy).unwrap();
            }
        }
    }

    /// Checks a page's examples in order, in a folder that holds only the toy treebank.
    fn check_page(path: &str) {
        let page = read(path);
        let examples = examples(&page);
        assert!(!examples.is_empty(), "{path} has no commands");

        let scratch = tempfile::tempdir().unwrap();
        copy_folder(Path::new("data/toy"), &scratch.path().join("toy"));
        for example in examples {
            example.check(scratch.path());
        }
    }

    #[test]
    fn the_tutorial_shows_what_its_commands_print() {
        check_page("docs/tutorial.md");
    }

    #[test]
    fn the_readme_shows_what_its_command_prints() {
        check_page("README.md");
    }

    #[test]
    fn only_ellipses_and_decimal_numbers_may_differ() {
        assert!(agrees(&["a", "...", "d"], &["a", "b", "c", "d"]));
        assert!(agrees(&["F1  100.0  8"], &["F1   83.3  8"]));

        assert!(!agrees(&["a"], &["a", "b"]));
        assert!(!agrees(&["...", "a"], &["a", "b"]));
        assert!(!agrees(&["F1  100.0  8"], &["F1  100.0  9"]));
        assert!(!agrees(&["└ N [2]"], &["  └ N [2]"]));
    }
}

mod links {
    use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

    use super::*;

    /// Every Markdown page of the manual.
    fn pages() -> Vec<PathBuf> {
        let mut folders = entries("models");
        folders.extend(["", "data", "docs"].map(PathBuf::from));
        folders
            .iter()
            .flat_map(entries)
            .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
            .collect()
    }

    /// The targets of a page's links and images, apart from those on the web.
    fn relative_links(page: &str) -> Vec<String> {
        let mut links = Vec::new();
        for event in Parser::new_ext(page, Options::ENABLE_TABLES) {
            if let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event
                && !dest_url.contains("://")
            {
                links.push(dest_url.into_string());
            }
        }
        links
    }

    /// The anchor that GitHub gives a heading.
    fn anchor_of(heading: &str) -> String {
        let mut anchor = heading.to_lowercase().replace(' ', "-");
        anchor.retain(|character| character.is_alphanumeric() || "-_".contains(character));
        anchor
    }

    fn anchors(page: &str) -> Vec<String> {
        let mut anchors = Vec::new();
        let mut heading = String::new();
        for event in Parser::new(page) {
            match event {
                Event::Start(Tag::Heading { .. }) => heading.clear(),
                Event::Text(text) | Event::Code(text) => heading.push_str(&text),
                Event::End(TagEnd::Heading(_)) => anchors.push(anchor_of(&heading)),
                _ => {}
            }
        }
        anchors
    }

    /// Whether a link on `page` leads to a file that exists, and to a heading that it has.
    fn resolves(page: &Path, link: &str) -> bool {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target = if file.is_empty() {
            page.to_owned()
        } else {
            page.parent().unwrap().join(file)
        };
        if !target.exists() {
            return false;
        }
        anchor.is_empty() || anchors(&read(target)).iter().any(|known| known == anchor)
    }

    #[test]
    fn every_relative_link_and_anchor_resolves() {
        let mut broken = Vec::new();
        for page in pages() {
            for link in relative_links(&read(&page)) {
                if !resolves(&page, &link) {
                    broken.push(format!("{}: {link}", page.display()));
                }
            }
        }
        assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
    }
}
