//! What help and completions offer.

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use super::arguments::{Arguments, Command};
use super::failure::Failure;
use super::{completions, convert, parse, segment};

const READABLE: &str = "text edus conllu tok jsonl json rs2 rs3 rs4 dis rsd dep markdown html \
                        csv tsv docx epub srt vtt rels hilda";
const WRITABLE: &str = "text edus conllu tok jsonl json rs3 rs4 dis rsd dep tree html svg rels";
const WRITABLE_WITHOUT_TREE: &str = "text edus conllu tok jsonl json";

fn subcommand(name: &str) -> clap::Command {
    let mut program = Arguments::command().term_width(0);
    program.build();
    program.find_subcommand(name).unwrap().clone()
}

fn short_help(name: &str) -> String {
    subcommand(name).render_help().to_string()
}

/// The headings in a subcommand's help, in order.
fn headings(name: &str) -> String {
    let help = short_help(name);
    let headings: Vec<&str> = help
        .lines()
        .filter(|line| !line.starts_with(' '))
        .filter_map(|line| line.strip_suffix(':'))
        .collect();
    headings.join(", ")
}

/// The values that a subcommand's help lists for an option, separated by spaces.
fn listed_values(name: &str, option: &str) -> String {
    let help = short_help(name);
    let (_, rest) = help.split_once(&format!("{option} <FORMAT>")).unwrap();
    let (_, rest) = rest.split_once("[possible values: ").unwrap();
    let (values, _) = rest.split_once(']').unwrap();
    values.replace(',', "")
}

/// The message with which a call is refused as wrong, after clap has accepted it.
fn usage_error(call: &str) -> String {
    let outcome = match Arguments::try_parse_from(call.split(' ')).unwrap().command {
        Command::Parse(arguments) => parse::run(&arguments),
        Command::Segment(arguments) => segment::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        _ => panic!("`{call}` takes no formats"),
    };
    let Err(Failure::Usage(message)) = outcome else {
        panic!("`{call}` is not refused as a wrong call");
    };
    message
}

#[test]
fn every_option_but_help_has_a_heading_and_a_description() {
    for command in Arguments::command().get_subcommands() {
        let name = command.get_name();
        for argument in subcommand(name).get_arguments() {
            let id = argument.get_id();
            let needs_heading = !argument.is_positional() && id != "help";
            let has_heading = argument.get_help_heading().is_some();
            assert_eq!(has_heading, needs_heading, "{name}: {id}");
            assert!(argument.get_help().is_some(), "{name}: {id}");
        }
    }
}

#[test]
fn headings_come_in_the_same_order_in_every_subcommand() {
    let expected = [
        ("parse", "Input, Output, Model, Parsing, Limits, Hardware"),
        ("segment", "Input, Output, Model, Parsing, Limits, Hardware"),
        (
            "convert",
            "Input, Output, Changes to the tree, Limits, Hardware",
        ),
        ("eval", "Input, Output, Scoring, Limits, Hardware"),
        ("train", "Input, Output, Model, Training, Hardware"),
        ("models", "Output, Hardware"),
        ("completions", "Hardware"),
    ];
    for (name, groups) in expected {
        let all = format!("Arguments, Options, {groups}, Examples");
        assert_eq!(headings(name), all, "{name}");
    }
}

#[test]
fn help_lists_the_formats_that_can_be_read_or_written() {
    for name in ["parse", "segment", "convert"] {
        assert_eq!(listed_values(name, "--from"), READABLE, "{name}");
    }
    assert_eq!(listed_values("parse", "--to"), WRITABLE);
    assert_eq!(listed_values("convert", "--to"), WRITABLE);
    assert_eq!(listed_values("segment", "--to"), WRITABLE_WITHOUT_TREE);
}

/// What the bash script offers after an option, in each subcommand that has it.
fn completed_values(option: &str) -> Vec<String> {
    completions::script(Shell::Bash, Arguments::command())
        .split(&format!(" {option})\n"))
        .skip(1)
        .map(|case| case.split('"').nth(1).unwrap().to_owned())
        .collect()
}

#[test]
fn completions_offer_the_formats_that_can_be_read_or_written() {
    assert_eq!(completed_values("--from"), [READABLE; 4]);
    // The script has the subcommands in alphabetical order: chunk, convert, parse, segment.
    assert_eq!(
        completed_values("--to"),
        ["jsonl json html", WRITABLE, WRITABLE, WRITABLE_WITHOUT_TREE]
    );
}

#[test]
fn a_format_that_is_not_listed_is_refused_with_the_reason() {
    for name in ["parse", "segment", "convert"] {
        assert_eq!(
            usage_error(&format!("rhetor {name} in.rs3 --to rs2")),
            "rs2 can only be read: write rs3"
        );
        for format in ["tree", "svg"] {
            assert_eq!(
                usage_error(&format!("rhetor {name} in.rs3 --from {format} --to json")),
                "a drawn tree cannot be read back"
            );
        }
    }
    assert_eq!(
        usage_error("rhetor segment in.txt --to rs3"),
        "rs3 needs a tree: use `rhetor parse`, or write edus, conllu, tok, json or jsonl"
    );
}
