//! Word files, as programs write them and with one feature at a time.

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
    let middle =
        format!("<w:r><mc:Choice>{boxed}</mc:Choice><mc:Fallback>{boxed}</mc:Fallback></w:r>");
    assert_eq!(text_around(&middle), "a b\n\nBox");
}

#[test]
fn a_formula_in_a_sentence_is_one_piece() {
    let formula =
        "<m:oMath><m:r><m:t>x + y</m:t></m:r><m:sup><m:r><m:t>2</m:t></m:r></m:sup></m:oMath>";
    let analysis = read_body(&format!("<w:p>{}{formula}</w:p>", run("If ")), "");
    let range = analysis.document.unbreakable[0].clone();
    assert_eq!(&analysis.text()[range], "x + y^2");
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
