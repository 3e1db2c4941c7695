//! Word files, as programs write them and with one feature at a time.

use regex::Regex;

use super::helpers::{fixture, list_item_texts, paragraph_texts, read_archive, section_summaries};
use super::packing::{WORD_PARTS, pack};
use crate::formats::format::Format::Docx;
use crate::tree::Analysis;

fn read_body(body: &str, styles: &str) -> Analysis {
    let document = format!("<w:document><w:body>{body}</w:body></w:document>");
    let styles = format!("<w:styles>{styles}</w:styles>");
    read_archive(&pack(WORD_PARTS.into_iter().zip([document, styles])), Docx)
}

fn run(text: &str) -> String {
    format!("<w:r><w:t>{text}</w:t></w:r>")
}

fn paragraph(properties: &str, text: &str) -> String {
    format!("<w:p><w:pPr>{properties}</w:pPr>{}</w:p>", run(text))
}

fn styled(style: &str, text: &str) -> String {
    paragraph(&format!("<w:pStyle w:val='{style}'/>"), text)
}

/// The text of a paragraph that has `middle` between the words "a" and "b".
fn text_around(middle: &str) -> String {
    let body = format!("<w:p>{}{middle}{}</w:p>", run("a "), run(" b"));
    read_body(&body, "").text().to_owned()
}

#[test]
fn files_of_pandoc_and_libreoffice_give_their_prose_and_outline() {
    for name in ["pandoc.docx", "libreoffice.docx"] {
        let analysis = read_archive(&fixture(name), Docx);
        assert_eq!(
            paragraph_texts(&analysis).join("|"),
            "The boat|Selling|We sold the boat because nobody sailed it.|Repairs|\
             The mast was cracked.|We glued it twice.|The sail was torn.|\
             Nothing else was wrong.|Afterwards|We bought a tent & a stove.",
            "{name}"
        );
        let sections = [
            "1 The boat … stove.",
            "2 Selling … wrong.",
            "3 Repairs … wrong.",
            "2 Afterwards … stove.",
        ];
        assert_eq!(section_summaries(&analysis), sections, "{name}");
        let item = "The mast was cracked.\n\nWe glued it twice.";
        assert_eq!(list_item_texts(&analysis), [item], "{name}");
    }
}

#[test]
fn headings_are_known_by_name_by_outline_level_and_by_inheritance() {
    let styles = "<w:style w:styleId='berschrift1'><w:name w:val='heading 1'/></w:style>\
        <w:style w:styleId='Mine'><w:basedOn w:val='berschrift1'/></w:style>\
        <w:style w:styleId='Not'><w:basedOn w:val='Mine'/><w:outlineLvl w:val='9'/></w:style>\
        <w:style w:styleId='Loop'><w:basedOn w:val='Loop'/></w:style>";
    let body = [
        styled("berschrift1", "A"),
        paragraph("<w:outlineLvl w:val='7'/>", "B"),
        styled("Not", "c"),
        styled("Mine", "D"),
        styled("Loop", "e"),
    ];
    assert_eq!(
        section_summaries(&read_body(&body.concat(), styles)),
        ["1 A … c", "8 B … c", "1 D … e"]
    );
}

#[test]
fn what_a_reader_does_not_see_is_left_out() {
    let unseen = [
        "<w:del><w:r><w:delText>x</w:delText></w:r></w:del>",
        "<w:moveFrom><w:r><w:t>x</w:t></w:r></w:moveFrom>",
        "<w:r><w:rPr><w:vanish/></w:rPr><w:t>x</w:t></w:r>",
        "<w:r><w:rPr><w:rStyle w:val='FootnoteReference'/></w:rPr><w:t>*</w:t></w:r>",
        "<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:r><w:t>Type here</w:t></w:r></w:sdt>",
    ];
    for middle in unseen {
        assert_eq!(text_around(middle), "a b", "{middle}");
    }
}

#[test]
fn what_a_reader_sees_is_kept() {
    let seen = [
        "<w:ins><w:r><w:t>x</w:t></w:r></w:ins>",
        "<w:moveTo><w:r><w:t>x</w:t></w:r></w:moveTo>",
        "<w:r><w:rPr><w:vanish w:val='0'/></w:rPr><w:t>x</w:t></w:r>",
        "<w:r><w:rPr><w:rPrChange><w:vanish/></w:rPrChange></w:rPr><w:t>x</w:t></w:r>",
        "<w:r><w:fldChar w:fldCharType='begin'/><w:instrText>IF</w:instrText><w:t>code</w:t>\
         <w:fldChar w:fldCharType='separate'/><w:t>x</w:t><w:fldChar w:fldCharType='end'/></w:r>",
    ];
    for middle in seen {
        assert_eq!(text_around(middle), "a x b", "{middle}");
    }
    assert_eq!(text_around(&run("&lt;p&gt;&amp;lt;")), "a <p>&lt; b");
}

#[test]
fn a_deleted_paragraph_mark_joins_two_paragraphs() {
    let body = paragraph("<w:rPr><w:del/></w:rPr>", "We left ") + &paragraph("", "early.");
    assert_eq!(read_body(&body, "").text(), "We left early.");
}

#[test]
fn a_text_box_is_read_once_after_its_paragraph() {
    let boxed = format!("<w:txbxContent>{}</w:txbxContent>", paragraph("", "Box"));
    let middle = format!(
        "<w:r><mc:AlternateContent><mc:Choice Requires='wps'>{boxed}</mc:Choice>\
        <mc:Fallback>{boxed}</mc:Fallback></mc:AlternateContent></w:r>"
    );
    assert_eq!(text_around(&middle), "a b\n\nBox");
}

#[test]
fn one_branch_of_alternate_content_is_read() {
    let text = |first: &str, second: &str| {
        let [x, y, z] = ["x", "y", "z"].map(run);
        text_around(&format!(
            "<mc:AlternateContent><mc:Choice Requires='{first}'>{x}</mc:Choice>\
             <mc:Choice Requires='{second}'>{y}</mc:Choice><mc:Fallback>{z}</mc:Fallback>\
             </mc:AlternateContent>"
        ))
    };
    assert_eq!(text("w14", "w15"), "a x b");
    assert_eq!(text("w14 ink", "w15"), "a y b");
    assert_eq!(text("ink", "cx1"), "a z b");
}

#[test]
fn no_field_hides_what_follows_it() {
    let begin = "<w:r><w:fldChar w:fldCharType='begin'/></w:r>";
    let deleted_end = "<w:del><w:r><w:fldChar w:fldCharType='end'/></w:r></w:del>";
    assert_eq!(text_around(&[begin, deleted_end].concat()), "a b");
    let never_ended = format!("<w:p>{begin}</w:p>{}", paragraph("", "Next"));
    assert_eq!(read_body(&never_ended, "").text(), "Next");
}

#[test]
fn deleted_rows_and_cells_are_gone() {
    let cell = |properties, text| {
        format!(
            "<w:tc><w:tcPr>{properties}</w:tcPr>{}</w:tc>",
            paragraph("", text)
        )
    };
    let row =
        |properties, cells: String| format!("<w:tr><w:trPr>{properties}</w:trPr>{cells}</w:tr>");
    let rows =
        row("<w:del/>", cell("", "x")) + &row("", cell("<w:cellDel/>", "y") + &cell("", "z"));
    assert_eq!(read_body(&format!("<w:tbl>{rows}</w:tbl>"), "").text(), "z");
}

#[test]
fn fonts_of_symbols_give_their_signs_and_an_unknown_sign_is_reported() {
    let in_font = |font, text| {
        format!("<w:r><w:rPr><w:rFonts w:ascii='{font}'/></w:rPr><w:t>{text}</w:t></w:r>")
    };
    assert_eq!(text_around(&in_font("Symbol", "m\u{f0b1}")), "a μ± b");
    assert_eq!(text_around(&in_font("Wingdings", "J")), "a ☺ b");

    let unknown = format!("<w:p>{}</w:p>", in_font("Webdings", "J"));
    let mut warnings = Vec::new();
    let read = Analysis::read(&pack([(WORD_PARTS[0], unknown)]), Docx, &mut warnings);
    assert_eq!((read.unwrap()[0].text(), warnings.len()), ("\u{fffd}", 1));
}

#[test]
fn words_in_the_style_of_a_notes_mark_stay() {
    let words =
        "<w:r><w:rPr><w:rStyle w:val='FootnoteReference'/></w:rPr><w:t>and so on</w:t></w:r>";
    assert_eq!(text_around(words), "a and so on b");
}

#[test]
fn formulas_are_one_piece_and_read_as_mathml_is() {
    // Each word in capitals is a run of that text.
    let cases = [
        (
            "<sSubSup><e>X</e><sub>I</sub><sup>N+1</sup></sSubSup>",
            "X_I^(N+1)",
        ),
        ("<rad><deg/><e>A+B</e></rad>", "√(A+B)"),
        (
            "<d><dPr><begChr val='['/><sepChr val=','/></dPr><e>A</e><e>B</e></d>",
            "[A,B)",
        ),
        (
            "<nary><naryPr><chr val='∑'/></naryPr><sub>I</sub><sup/><e>X</e></nary>",
            "∑_I X",
        ),
        ("<func><fName>LN</fName><e>X</e></func>", "LN X"),
        ("<f><num>A<del>B</del></num><den>CD</den></f>", "A/(CD)"),
    ];
    let terms = Regex::new(r">([A-Z][A-Z+1]*)<").unwrap();
    for (formula, expected) in cases {
        let formula = terms.replace_all(formula, "><r><t>$1</t></r><");
        let analysis = read_body(
            &format!("<w:p>{}<oMath>{formula}</oMath></w:p>", run("If ")),
            "",
        );
        let range = analysis.document.unbreakable[0].clone();
        assert_eq!(&analysis.text()[range], expected);
    }
}

#[test]
fn a_transcript_gives_speakers_and_speech_without_times() {
    let turn = "<w:p><w:r><w:t>Ann Lee   0:03</w:t><w:br/><w:t>We met at 9:30.</w:t></w:r></w:p>";
    let body =
        turn.to_owned() + &paragraph("", "00:00:05.000 --> 00:00:07.250") + &paragraph("", "Yes.");
    assert_eq!(
        paragraph_texts(&read_body(&body, "")),
        ["Ann Lee", "We met at 9:30.", "Yes."]
    );
}

#[test]
fn an_agenda_keeps_its_times() {
    let item = "<w:p><w:r><w:t>Opening   9:00</w:t><w:br/><w:t>We meet.</w:t></w:r></w:p>";
    assert_eq!(read_body(item, "").text(), "Opening 9:00 We meet.");
}

#[test]
fn merged_cells_leave_values_in_their_columns() {
    let cell = |span| {
        format!(
            "<w:tc><w:tcPr><w:gridSpan w:val='{span}'/></w:tcPr>{}</w:tc>",
            paragraph("", "x")
        )
    };
    let (one, two) = (cell(1), cell(2));
    let late = "<w:trPr><w:gridBefore w:val='1'/></w:trPr>";
    let table = format!("<w:tbl><w:tr>{two}{one}</w:tr><w:tr>{late}{one}{one}</w:tr></w:tbl>");
    let analysis = read_body(&(paragraph("", "a") + &table), "");
    assert_eq!(analysis.whole_text(), "a\n\nx | | x\n| x | x");
}

#[test]
fn notes_diagrams_and_embedded_files_come_where_they_are_named() {
    let body = format!(
        "<w:body><w:p>{}<w:r><w:endnoteReference w:id='2'/><dgm:relIds r:dm='d'/></w:r></w:p>\
         <w:altChunk r:id='t'/><w:altChunk r:id='w'/></w:body>",
        run("One")
    );
    let links = "<a><b Id='d' Type='x' Target='d.xml'/><b Id='t' Type='x' Target='t.txt'/>\
                 <b Id='w' Type='x' Target='w.docx'/></a>";
    let parts = [
        (WORD_PARTS[0], body.into_bytes()),
        ("word/_rels/document.xml.rels", links.into()),
        (
            "word/endnotes.xml",
            format!("<w:endnote w:id='2'>{}</w:endnote>", paragraph("", "Note")).into(),
        ),
        ("word/d.xml", "<a:p><a:r><a:t>Step</a:t></a:r></a:p>".into()),
        ("word/t.txt", "1 <b".into()),
        (
            "word/w.docx",
            pack([(WORD_PARTS[0], paragraph("", "Inner"))]),
        ),
    ];
    let analysis = read_archive(&pack(parts), Docx);
    assert_eq!(paragraph_texts(&analysis), ["One", "1 <b", "Inner"]);
    assert_eq!(
        analysis.whole_text(),
        "One\n\nNote\n\nStep\n\n1 <b\n\nInner"
    );
}

#[test]
fn a_table_of_contents_is_left_out_and_a_layout_table_is_not() {
    let cell = paragraph("", "The hall is shut because the roof leaks.");
    let body =
        styled("TOC1", "News 1") + &format!("<w:tbl><w:tr><w:tc>{cell}</w:tc></w:tr></w:tbl>");
    assert_eq!(
        read_body(&body, "").text(),
        "The hall is shut because the roof leaks."
    );
}

#[test]
fn a_list_item_holds_its_sublist_and_its_further_paragraphs() {
    let outer = "<w:numPr><w:ilvl w:val='0'/><w:numId w:val='1'/></w:numPr>";
    let inner = "<w:numPr><w:ilvl w:val='1'/><w:numId w:val='1'/></w:numPr>";
    let body = [
        paragraph(outer, "a"),
        paragraph(inner, "b"),
        paragraph(outer, "c"),
        styled("ListParagraph", "d"),
        paragraph("", "e"),
    ];
    let analysis = read_body(&body.concat(), "");
    assert_eq!(list_item_texts(&analysis), ["a\n\nb", "c\n\nd"]);
}
