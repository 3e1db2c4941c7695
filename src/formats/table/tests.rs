use std::io::{self, Read};

use serde_json::{Value, json};

use super::*;
use crate::error::Result;
use crate::formats::format::Format;
use crate::formats::records::{Entry, FieldNames};
use crate::limits::Limits;
use crate::text::decode::Utf8Stream;

fn entries(input: impl Read, limits: Limits) -> Result<Vec<Entry>> {
    let input = Utf8Stream::new(input, None)?;
    let entries = TableEntries::new(input, Format::Csv, &FieldNames::default(), limits)?;
    Ok(entries.map(|entry| entry.unwrap()).collect())
}

/// Each row's record, or its place and fault.
fn records(input: impl Read) -> Vec<Value> {
    let entries = entries(input, Limits::DEFAULT).unwrap().into_iter();
    entries
        .map(|entry| match entry.fault {
            Some(fault) => format!("{}: {fault}", entry.place).into(),
            None => entry.json.parse().unwrap(),
        })
        .collect()
}

fn texts(table: &str) -> Vec<Value> {
    let records = records(table.as_bytes()).into_iter();
    records
        .map(|record| record.get("text").unwrap_or(&record).clone())
        .collect()
}

fn refusal(table: &[u8]) -> String {
    entries(table, Limits::DEFAULT).err().unwrap().to_string()
}

/// A pipe that gives one byte at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

#[test]
fn a_table_is_read_as_any_spreadsheet_saves_it() {
    let tables = [
        "id,text\n1,\"Yes, no.\"\n",
        "id,text\r1,\"Yes, no.\"\r",
        "\u{feff}\"id\";\"text\"\r\n1;Yes, no.\r\n\u{1a}",
        "sep=;\nid;text\n1;Yes, no.",
        "id\ttext\n1\tYes, no.",
        " ID , Text\u{a0}\n1 , \"Yes, no.\" ",
        ",,,\n,id,text,\n,,,\n\n,1,\"Yes, no.\",\n",
        "Reviews, March, 2024\nid;text\n1;Yes, no.",
        "Text,\n,\nid,text\n1,\"Yes, no.\"\nid,text\n",
    ];
    for table in tables {
        let expected = [json!({"id": "1", "text": "Yes, no."})];
        assert_eq!(records(table.as_bytes()), expected, "{table:?}");
    }
}

#[test]
fn a_single_column_keeps_its_unquoted_commas() {
    assert_eq!(texts("text\nYes, no.\n\"A\nb\""), ["Yes, no.", "A\nb"]);
}

#[test]
fn any_encoding_is_read_however_the_bytes_arrive() {
    let table = "id,text\r\n1,Café\r\n";
    let marked = format!("\u{feff}{table}");
    let files: [Vec<u8>; 6] = [
        table.into(),
        b"id,text\r\n1,Caf\xe9\r\n".into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        table.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
        marked.into(),
    ];
    for file in files {
        let expected = [json!({"id": "1", "text": "Café"})];
        assert_eq!(records(file.as_slice()), expected, "{file:?}");
        assert_eq!(records(Trickle(&file)), expected, "{file:?}");
    }
}

#[test]
fn quotes_that_quote_no_cell_stay_in_the_text() {
    let table = "id\ttext\n1\t\"Fine,\" she said.\n2\t\"Open\n3\tIt is 5\"\n4\t\"A\n\"\"b\"\"\"\n";
    assert_eq!(
        texts(table),
        ["\"Fine,\" she said.", "\"Open", "It is 5\"", "A\n\"b\""]
    );
    let table = "id,text\n1,\"Great\" value\n2,\"A \\\"b\\\", c\"";
    assert_eq!(texts(table), ["\"Great\" value", "A \"b\", c"]);
}

#[test]
fn a_bad_row_costs_only_itself() {
    let texts = texts("id,text\n1,\"Open\n2,\"Two\nlines\"\n3,a, b\n4\n5,Last.");
    assert_eq!(texts[0], "line 2: a quoted cell is not closed");
    assert_eq!(texts[1], "Two\nlines");
    assert!(texts[2].to_string().contains("line 5: it has 3 cells"));
    assert_eq!(texts[3], "line 6: it ends before the column of the text");
    assert_eq!(texts[4], "Last.");
}

#[test]
fn a_row_over_the_limit_is_not_stored() {
    let limits = Limits {
        max_file: 100,
        ..Limits::DEFAULT
    };
    let table = format!("id,text\n1,{}\n2,Yes.", "a".repeat(200));
    let entries = entries(table.as_bytes(), limits).unwrap();
    assert_eq!(entries[0].json, r#"{"id":""}"#);
    assert!(entries[0].fault.is_some());
    assert_eq!(entries[1].json, r#"{"id":"2","text":"Yes."}"#);
}

#[test]
fn a_row_with_too_many_cells_is_not_split() {
    let too_many = "the row has more than 65536 cells";
    for cell in [",", "a,", "\"a\","] {
        let row = cell.repeat(70_000);
        let table = format!("id,text\n{row}\n2,Yes.");
        assert_eq!(texts(&table), [&format!("line 2: {too_many}"), "Yes."]);
        assert_eq!(refusal(row.as_bytes()), format!("line 1: {too_many}"));
    }
    let commas = ",".repeat(70_000);
    assert_eq!(texts(&format!("id,text\n1,\"{commas}\"")), [commas]);
}

#[test]
fn repeated_and_unnamed_columns_get_keys_of_their_own() {
    assert_eq!(
        records(&b",n,n,n_2,text\n0,a,b,c,Yes."[..]),
        [json!({"column_1": "0", "n": "a", "n_3": "b", "n_2": "c", "text": "Yes."})]
    );
}

#[test]
fn a_missing_column_is_not_guessed_and_the_others_are_listed() {
    assert_eq!(
        refusal(b"Files\nname;kind\na.txt;text\nb.png;image\n"),
        r#"it has no column "text"; name one of its columns with --text-field: "name", "kind""#
    );
    assert_eq!(refusal(b",,\n\n"), "it has no text");
    assert!(refusal(b"PK\x03\x04\x14\0\0\0").contains("not a text file"));
}

fn random_cell(random: &mut fastrand::Rng) -> String {
    let pieces = ["a", "é", " ", ",", ";", "\"", "\\", "\n", "\r\n", "\r"];
    let length = random.usize(..6);
    let mut cell: String = (0..length)
        .map(|_| random.choice(pieces).unwrap())
        .collect();
    cell.insert(cell.floor_char_boundary(random.usize(..6)), 'x');
    cell
}

#[test]
fn what_the_csv_crate_writes_reads_back() {
    let mut random = fastrand::Rng::with_seed(1);
    for delimiter in *b",;\t" {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(delimiter)
            .from_writer(Vec::new());
        writer.write_record(["note", "text"]).unwrap();
        let mut expected = Vec::new();
        for _ in 0..500 {
            let note = random_cell(&mut random);
            let text = random_cell(&mut random);
            writer.write_record([&note, &text]).unwrap();
            expected.push(json!({"note": note, "text": text}));
        }
        assert_eq!(records(writer.into_inner().unwrap().as_slice()), expected);
    }
}
