//! Huge trees go through, and what is past a limit is refused.

use rhetor::{Analysis, Format, View};

use crate::{Scratch, rhetor};

const EDUS: usize = 50_000;

/// An rsd file in which each EDU but the first has this head, label and rank.
fn rsd(edus: usize, arc: impl Fn(usize) -> (usize, &'static str, usize)) -> String {
    let line = |edu: usize| {
        let (head, label, rank) = if edu == 1 { (0, "ROOT", 0) } else { arc(edu) };
        format!("{edu}\tw{edu}\t{rank}\t_\t_\t_\t{head}\t{label}\t_\t_\n")
    };
    (1..=edus).map(line).collect()
}

fn goes_through(rsd: &str) {
    let analysis = Analysis::read(rsd.as_bytes(), Format::Rsd, &mut Vec::new())
        .unwrap()
        .remove(0);
    let heads = |analysis: &Analysis| {
        analysis
            .edus()
            .iter()
            .map(|edu| edu.head)
            .collect::<Vec<_>>()
    };
    for format in [
        Format::Json,
        Format::Rs4,
        Format::Dis,
        Format::Rsd,
        Format::Dep,
        Format::Edus,
        Format::Conllu,
    ] {
        let back = Analysis::read(
            analysis.write(format).unwrap().as_bytes(),
            format,
            &mut Vec::new(),
        )
        .unwrap()
        .remove(0);
        let has_tree = !matches!(format, Format::Edus | Format::Conllu);
        assert!(
            heads(&back)
                == if has_tree {
                    heads(&analysis)
                } else {
                    vec![None; EDUS]
                },
            "{format}"
        );
    }
    let pictures = [Format::Tree, Format::Svg, Format::Html].map(|format| analysis.write(format));
    assert!(
        pictures
            .into_iter()
            .chain([analysis.draw(View::Dependencies)])
            .all(|picture| picture.unwrap().contains("w50000"))
    );
    let scratch = Scratch::new();
    let file = scratch.write("a.rsd", rsd);
    assert_eq!(
        rhetor(&["eval", &file, &file, "--json"]).json()["parseval"]["full"]["correct"],
        EDUS - 1
    );
}

#[test]
fn a_chain_of_50_000_edus_goes_through_every_reader_writer_and_metric() {
    goes_through(&rsd(EDUS, |edu| (edu - 1, "cause_r", 0)));
}

#[test]
fn so_does_one_head_with_all_the_others_stacked_on_it() {
    goes_through(&rsd(EDUS, |edu| (1, "cause_r", edu - 2)));
}

#[test]
fn so_does_one_flat_list() {
    goes_through(&rsd(EDUS, |_| (1, "list_m", 0)));
}

#[test]
#[cfg(target_os = "linux")]
fn what_is_past_a_limit_is_refused_in_little_memory() {
    let scratch = Scratch::new();
    // Threads' stacks and the allocator's reserve count towards the cap.
    let capped = |arguments: &[&str]| {
        crate::limited(
            "ulimit -d 1500000",
            &[arguments, &["--threads", "1"]].concat(),
        )
    };
    let huge = scratch.write("huge.txt", "");
    std::fs::File::create(&huge)
        .unwrap()
        .set_len(5 << 30)
        .unwrap();
    capped(&["parse", &huge]).fails(1, &["huge.txt", "--max-"]);
    capped(&["convert", &huge, "--from", "rs3", "--to", "rsd"])
        .fails(1, &["larger than 250000000 bytes", "--max-file"]);
    capped(&["parse", "/dev/zero"]).fails(1, &["longer than 6000000 bytes", "--max-text"]);
    capped(&[
        "parse",
        &scratch.write("long.md", "word ".repeat(1_300_000)),
    ])
    .fails(1, &["--max-text"]);
    let brackets = scratch.write("deep.dis", "(Nucleus".repeat(15_000_000));
    capped(&["convert", &brackets, "--to", "rsd"])
        .fails(1, &["deep.dis", "200000 levels", "--max-depth"]);
    capped(&[
        "convert",
        &scratch.write("deep.json", "[".repeat(5_000_000)),
        "--to",
        "rsd",
    ])
    .fails(1, &["deep.json"]);
    let divs = scratch.write("deep.html", "<div>".repeat(300_000) + "Hello");
    assert_eq!(capped(&["convert", &divs, "--to", "text"]).ok(), "Hello\n");
}

#[test]
fn the_limits_can_be_set() {
    let scratch = Scratch::new();
    let chain = scratch.write("a.rsd", rsd(6, |edu| (edu - 1, "cause_r", 0)));
    for format in ["rsd", "rs3", "dis", "json"] {
        let file = scratch.write(
            &format!("b.{format}"),
            rhetor(&["convert", &chain, "--to", format]).ok(),
        );
        rhetor(&["convert", &file, "--to", "rsd", "--max-depth", "4"]).fails(1, &["4 levels"]);
        rhetor(&["convert", &file, "--to", "rsd", "--max-depth", "5"]).ok();
    }
    rhetor(&["parse", "--text", "We left.", "--max-text", "7"]).fails(1, &["longer than 7 bytes"]);
    rhetor(&["parse", "--text", "We left.", "--max-text", "8"]).ok();
    let records = scratch.write(
        "a.jsonl",
        format!(
            "{{\"text\": \"{}\"}}\n{{\"text\": \"No.\"}}\n",
            "a ".repeat(900)
        ),
    );
    let ran = rhetor(&["segment", &records, "--to", "jsonl", "--max-file", "1K"]);
    assert!(
        ran.out
            .lines()
            .map(|line| line.contains("--max-file"))
            .eq([true, false]),
        "{ran:?}"
    );
}

#[test]
fn entities_are_neither_expanded_nor_fetched() {
    let scratch = Scratch::new();
    let secret = scratch.write("secret", "SECRET");
    let declared =
        format!(r#"<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;"><!ENTITY c SYSTEM "file://{secret}">"#);
    let file = scratch.write(
        "a.rs3",
        format!(r#"<!DOCTYPE rst [{declared}]><rst><body><segment id="1">&b; &c;</segment></body></rst>"#),
    );
    assert_eq!(
        rhetor(&["convert", &file, "--to", "edus"]).ok(),
        "&b; &c;\n"
    );
}

#[test]
fn a_text_of_many_sections_or_of_one_huge_word_is_one_tree() {
    let parser =
        rhetor::Parser::load("tests/fixtures/v2/model", &rhetor::Options::default()).unwrap();
    let sample = std::fs::read_to_string("data/sample.txt")
        .unwrap()
        .repeat(40);
    for text in [
        sample.replace('\n', " "),
        sample.replace(|c: char| !c.is_alphabetic(), " "),
        "é".repeat(100_000),
        sample,
    ] {
        let analysis = parser.parse(&text).unwrap();
        assert_eq!(analysis.nodes()[0].edus, 0..analysis.edus().len());
    }
}
