//! Huge trees go through, and what is past a limit is refused.

use rhetor::{Analysis, Format, Options, Parser, View};

use crate::support::{
    Scratch, TINY_MODEL, assert_contains, read_analysis, read_text, rhetor, round_trip,
};

const HUGE_TREE_EDUS: usize = 50_000;

/// An EDU's attachment in an rsd file, where EDUs count from 1.
struct Attachment {
    head: usize,
    relation: &'static str,
    order: usize,
}

const ROOT: Attachment = Attachment {
    head: 0,
    relation: "ROOT",
    order: 0,
};

/// Each EDU is a satellite of the one before.
fn chain(edu: usize) -> Attachment {
    Attachment {
        head: edu - 1,
        relation: "cause_r",
        order: 0,
    }
}

/// Each EDU is a satellite of the first, a level above the one before.
fn stack(edu: usize) -> Attachment {
    Attachment {
        head: 1,
        relation: "cause_r",
        order: edu - 2,
    }
}

/// All EDUs are nuclei of one node.
fn flat_list(_edu: usize) -> Attachment {
    Attachment {
        head: 1,
        relation: "list_m",
        order: 0,
    }
}

/// An rsd file whose first EDU is the root, and whose others are attached by `shape`.
fn rsd(edu_count: usize, shape: fn(usize) -> Attachment) -> String {
    let mut contents = String::new();
    for edu in 1..=edu_count {
        let Attachment {
            head,
            relation,
            order,
        } = if edu == 1 { ROOT } else { shape(edu) };
        contents += &format!("{edu}\tw{edu}\t{order}\t_\t_\t_\t{head}\t{relation}\t_\t_\n");
    }
    contents
}

fn heads(analysis: &Analysis) -> Vec<Option<usize>> {
    analysis.edus().iter().map(|edu| edu.head).collect()
}

/// Asserts that a huge tree goes through every reader, writer and metric.
fn assert_huge_tree_goes_through(shape: fn(usize) -> Attachment) {
    let contents = rsd(HUGE_TREE_EDUS, shape);
    let analysis = read_analysis(&contents, Format::Rsd).unwrap();

    // `assert_eq!` and `assert_contains` would print the whole tree.
    let expected_heads = heads(&analysis);
    for format in [
        Format::Json,
        Format::Rs4,
        Format::Dis,
        Format::Rsd,
        Format::Dep,
    ] {
        let copy = round_trip(&analysis, format);
        assert!(heads(&copy) == expected_heads, "{format}");
    }
    for format in [Format::Edus, Format::Conllu] {
        let copy = round_trip(&analysis, format);
        assert!(heads(&copy) == vec![None; HUGE_TREE_EDUS], "{format}");
    }

    let last_word = "w50000";
    for format in [Format::Tree, Format::Svg, Format::Html] {
        let picture = analysis.write(format).unwrap();
        assert!(picture.contains(last_word), "{format}");
    }
    let picture = analysis.draw(View::Dependencies).unwrap();
    assert!(picture.contains(last_word));

    let scratch = Scratch::new();
    let file = scratch.write("a.rsd", contents);
    let report = rhetor(&["eval", &file, &file, "--json"]).json();
    assert_eq!(report["parseval"]["full"]["correct"], HUGE_TREE_EDUS - 1);
}

#[test]
fn a_chain_of_50_000_edus_goes_through() {
    assert_huge_tree_goes_through(chain);
}

#[test]
fn a_stack_of_50_000_edus_on_one_head_goes_through() {
    assert_huge_tree_goes_through(stack);
}

#[test]
fn a_flat_list_of_50_000_edus_goes_through() {
    assert_huge_tree_goes_through(flat_list);
}

#[cfg(target_os = "linux")]
mod memory_cap {
    use std::fs::File;

    use crate::support::{Outcome, Scratch, rhetor_under_limit};

    /// Runs in 1.5 GB and on one thread, since stacks and the allocator's reserve count too.
    fn capped(arguments: &[&str]) -> Outcome {
        let arguments = [arguments, &["--threads", "1"]].concat();
        rhetor_under_limit("ulimit -d 1500000", &arguments)
    }

    #[test]
    fn what_is_past_a_limit_is_refused_in_little_memory() {
        let scratch = Scratch::new();
        let huge = scratch.path("huge.txt");
        File::create(&huge).unwrap().set_len(5 << 30).unwrap();
        capped(&["parse", &huge]).fails(1, &["huge.txt", "--max-"]);
        capped(&["convert", &huge, "--from", "rs3", "--to", "rsd"])
            .fails(1, &["larger than 250000000 bytes", "--max-file"]);
        capped(&["parse", "/dev/zero"]).fails(1, &["longer than 6000000 bytes", "--max-text"]);

        let long_markdown = scratch.write("long.md", "word ".repeat(1_300_000));
        capped(&["parse", &long_markdown]).fails(1, &["--max-text"]);

        let deep_dis = scratch.write("deep.dis", "(Nucleus".repeat(15_000_000));
        capped(&["convert", &deep_dis, "--to", "rsd"])
            .fails(1, &["deep.dis", "200000 levels", "--max-depth"]);

        let deep_json = scratch.write("deep.json", "[".repeat(5_000_000));
        capped(&["convert", &deep_json, "--to", "rsd"]).fails(1, &["deep.json"]);

        let deep_html = scratch.write("deep.html", "<div>".repeat(300_000) + "Hello");
        let text = capped(&["convert", &deep_html, "--to", "text"]).ok();
        assert_eq!(text, "Hello\n");
    }

    #[test]
    fn too_many_cells_fields_or_records_are_refused_in_little_memory() {
        let scratch = Scratch::new();
        let fields = r#","":0"#.repeat(4_000_000);
        let cases = [
            (
                "wide.csv",
                format!("text{}", ",a".repeat(10_000_000)),
                "more than 65536 cells",
            ),
            (
                "long.tsv",
                format!("text\n{}", "a\t".repeat(20_000_000)),
                "longer than 24000000",
            ),
            (
                "tall.csv",
                format!("text\n{}", "a\n".repeat(10_000_000)),
                "more than 500000 records",
            ),
            (
                "wide.jsonl",
                format!(r#"{{"text":"a"{fields}}}"#),
                "more than 65536 fields",
            ),
            (
                "tall.jsonl",
                "{\"text\":\"a\"}\n".repeat(2_000_000),
                "more than 500000 records",
            ),
        ];
        for (name, contents, cause) in cases {
            let file = scratch.write(name, contents);
            capped(&["convert", &file, "--to", "conllu"]).fails(1, &[name, cause]);
        }
    }
}

#[test]
fn the_limits_can_be_set() {
    let scratch = Scratch::new();
    let five_levels = scratch.write("a.rsd", rsd(6, chain));
    for format in ["rsd", "rs3", "dis", "json"] {
        let contents = rhetor(&["convert", &five_levels, "--to", format]).ok();
        let file = scratch.write(&format!("b.{format}"), contents);
        rhetor(&["convert", &file, "--to", "rsd", "--max-depth", "4"]).fails(1, &["4 levels"]);
        rhetor(&["convert", &file, "--to", "rsd", "--max-depth", "5"]).ok();
    }

    rhetor(&["parse", "--text", "We left.", "--max-text", "7"]).fails(1, &["longer than 7 bytes"]);
    rhetor(&["parse", "--text", "We left.", "--max-text", "8"]).ok();

    // In a stream, `--max-file` limits each record.
    let long_record = format!(r#"{{"text": "{}"}}"#, "a ".repeat(900));
    let short_record = r#"{"text": "No."}"#;
    let records = scratch.write("a.jsonl", format!("{long_record}\n{short_record}\n"));
    let outcome = rhetor(&["segment", &records, "--to", "jsonl", "--max-file", "1K"]);
    let answers: Vec<&str> = outcome.stdout.lines().collect();
    assert_eq!(answers.len(), 2, "{outcome:?}");
    assert_contains(answers[0], "--max-file");
    assert!(!answers[1].contains("--max-file"), "{outcome:?}");
}

#[test]
fn entities_are_neither_expanded_nor_fetched() {
    let scratch = Scratch::new();
    let secret = scratch.write("secret", "SECRET");
    let entities =
        format!(r#"<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;"><!ENTITY c SYSTEM "file://{secret}">"#);
    let tree = r#"<rst><body><segment id="1">&b; &c;</segment></body></rst>"#;
    let file = scratch.write("a.rs3", format!("<!DOCTYPE rst [{entities}]>{tree}"));
    let edus = rhetor(&["convert", &file, "--to", "edus"]).ok();
    assert_eq!(edus, "&b; &c;\n");
}

#[test]
fn a_text_of_many_sections_or_of_one_huge_word_is_one_tree() {
    let parser = Parser::load(TINY_MODEL, &Options::default()).unwrap();
    let prose = read_text("data/sample.txt").repeat(40);
    let one_paragraph = prose.replace('\n', " ");
    let unpunctuated = prose.replace(|character: char| !character.is_alphabetic(), " ");
    let one_word = "é".repeat(100_000);
    for text in [one_paragraph, unpunctuated, one_word, prose] {
        let analysis = parser.parse(&text).unwrap();
        assert_eq!(analysis.nodes()[0].edus, 0..analysis.edus().len());
    }
}
