//! Word files, e-books and subtitles, and files that are not what their names say.

use crate::support::{Scratch, assert_contains, command, read_bytes, rhetor, rhetor_tiny, run};

fn fixture(name: &str) -> String {
    format!("tests/fixtures/documents/{name}")
}

#[test]
fn archives_and_subtitles_are_read_under_any_name() {
    let scratch = Scratch::new();
    for name in ["pandoc.docx", "pandoc.epub", "subtitles.srt"] {
        let expected = rhetor(&["convert", &fixture(name), "--to", "text"]).ok();
        assert_contains(&expected, "because nobody sailed it.");
        for other_name in ["a.txt", "a"] {
            let copy = scratch.write(other_name, read_bytes(fixture(name)));
            assert_eq!(rhetor(&["convert", &copy, "--to", "text"]).ok(), expected);
        }
    }
}

#[test]
fn a_web_page_on_standard_input_is_read_as_one_unless_from_says_otherwise() {
    let page = "<!DOCTYPE html><p>We <b>left</b>.</p>\n";
    let detected = run(&mut command(&["convert", "--to", "text"]), page);
    detected.reports(0, &["read as HTML", "--from text"]);
    assert_eq!(detected.stdout, "We left.\n");

    let given = run(
        &mut command(&["convert", "--from", "text", "--to", "text"]),
        page,
    );
    given.reports(0, &["looks like HTML", "--from html"]);
    assert_eq!(given.stdout, page);
}

#[test]
fn latex_and_mail_are_named_with_a_remedy() {
    rhetor_tiny(&["parse", &fixture("paper.tex")], &[]).reports(0, &["LaTeX", "pandoc"]);
    rhetor(&["convert", &fixture("message.eml"), "--to", "text"])
        .fails(1, &["message.eml", "e-mail", "save its body"]);
}

#[test]
fn the_limit_on_files_holds_for_what_an_archive_unpacks_to() {
    let file = fixture("pandoc.docx");
    rhetor(&["convert", &file, "--to", "text", "--max-file", "20K"]).fails(
        1,
        &[
            "pandoc.docx",
            "unpacks to more than 20000 bytes",
            "--max-file",
        ],
    );
}

#[test]
fn a_word_file_cannot_be_written() {
    rhetor(&["convert", &fixture("boat.md"), "--to", "docx"]).fails(2, &["docx can only be read"]);
}
