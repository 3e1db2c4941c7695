use serde_json::{Value, json};

use super::*;
use crate::limits::Limits;
use crate::text::paragraphs::Paragraphs;

const OUR_SECTIONS: &str = r#"[{"level":1,"title":"Yes.","first":1,"last":1}]"#;
const EDUS: &str = r#""text":"Yes.","edus":[{"id":1,"start":0,"end":4}]"#;

fn texts(file: &str) -> Vec<String> {
    let documents = read(
        file,
        &FieldNames::default(),
        Paragraphs::default(),
        Limits::DEFAULT,
    )
    .unwrap();
    let texts = documents.iter().map(|analysis| analysis.text().to_owned());
    texts.collect()
}

/// Each entry's place, with its JSON or its fault.
fn entries(file: &str, limits: Limits) -> Vec<String> {
    JsonEntries::new(file.as_bytes(), None, limits)
        .map(Result::unwrap)
        .map(|entry| match entry.fault {
            Some(fault) => format!("{}: {fault}", entry.place),
            None => format!("{}: {}", entry.place, entry.json),
        })
        .collect()
}

/// The line that answers `record`, if its analysis is written as `result`.
fn answer(record: &str, result: &str) -> String {
    let names = FieldNames::default();
    let record = Record::new(record, &names).unwrap();
    record.read(Paragraphs::default(), Limits::DEFAULT).unwrap();
    record
        .output_line(result, &crate::formats::JSON_KEYS)
        .unwrap()
}

#[test]
fn lines_end_in_any_of_three_ways() {
    assert_eq!(
        entries("{}\r{ }\r\n\r\n{  }\n{}", Limits::DEFAULT),
        ["line 1: {}", "line 2: { }", "line 4: {  }", "line 5: {}"]
    );
}

#[test]
fn an_array_gives_its_elements_however_it_is_laid_out() {
    let array = json!([{"text": "A \"}], b\\", "tags": [{}, []]}, {"text": "C."}]);
    let indented = format!("{array:#}");
    for file in [array.to_string(), indented.replace('\n', "\r\n"), indented] {
        assert_eq!(texts(&file), ["A \"}], b\\", "C."]);
    }
    assert_eq!(texts(&format!("[{{{EDUS}}}]")), ["Yes."]);
}

#[test]
fn a_bad_element_does_not_hide_the_next_and_a_cut_array_is_noticed() {
    let limits = Limits {
        max_file: 8,
        ..Limits::DEFAULT
    };
    let entries = entries("\u{feff}[null,\n{\"a\":\"long\"}, {},\n", limits);
    assert_eq!(entries[0], "line 1, record 1: null");
    assert!(entries[1].starts_with("line 2, record 2: it is larger than 8 bytes"));
    assert_eq!(
        entries[2..],
        [
            "line 2, record 3: {}",
            "line 3, record 4: the file ends before the array does"
        ]
    );
}

#[test]
fn an_indented_field_passes_through_on_one_line() {
    let record = "{\"text\": \"Yes.\",\n \"tags\": [\r\n  \"a  b\",\n  1.10\n ]\n}";
    assert_eq!(
        answer(record, r#"{"text":"Yes."}"#),
        "{\"text\":\"Yes.\",\"tags\":[\"a  b\",1.10]}\n"
    );
}

#[test]
fn a_records_own_sections_keep_their_name_and_ours_are_left_out() {
    let with_ours = format!(r#"{{"text":"Yes.","sections":{OUR_SECTIONS}}}"#);
    let records = [
        (r#""text":"Yes.""#, r#"["news"]"#),
        (r#""text":"Yes.""#, OUR_SECTIONS),
        (EDUS, r#""sport""#),
        (EDUS, "[]"),
        (EDUS, r#"[{"level":1,"title":"Rules"}]"#),
    ];
    for (fields, sections) in records {
        let record = format!(r#"{{{fields},"sections":{sections}}}"#);
        let expected = format!("{{\"text\":\"Yes.\",\"sections\":{sections}}}\n");
        assert_eq!(answer(&record, &with_ours), expected);
        assert_eq!(answer(&record, r#"{"text":"Yes."}"#), expected);
    }
}

#[test]
fn the_sections_of_an_analysis_are_replaced() {
    let record = format!(r#"{{{EDUS},"sections":{OUR_SECTIONS}}}"#);
    let result = r#"{"text":"Yes.","sections":"new"}"#;
    assert_eq!(answer(&record, result), format!("{result}\n"));
}

#[test]
fn a_failed_record_keeps_its_sections() {
    let names = FieldNames::default();
    let record = Record::new(r#"{"sections":3}"#, &names).unwrap();
    let line: Value = Record::error_line(Some(&record), 1, "no").parse().unwrap();
    assert_eq!(line, json!({"error": "no", "error_line": 1, "sections": 3}));
}
