//! E-books, and the archives that are refused.

use super::helpers::{fixture, list_item_texts, paragraph_texts, read_archive, section_summaries};
use super::packing::pack;
use crate::formats::archive::Archive;
use crate::formats::format::Format::{self, Docx, Epub};
use crate::limits::Limits;
use crate::tree::Analysis;

/// Its spine has the chapters in another order than its manifest, and two parts without prose.
const PACKAGE: &str = "<package><manifest>\
    <item id='2' href='../two.xhtml'/><item id='1' href='part%20one.xhtml'/>\
    <item id='3' href='three.xhtml'/><item id='n' href='notes.xhtml'/>\
    <item id='t' href='nav.xhtml' properties='nav'/></manifest>\
    <spine><itemref idref='t'/><itemref idref='1'/><itemref idref='n' linear='no'/>\
    <itemref idref='2'/><itemref idref='3'/></spine></package>";

const NAVIGATION: &str = "<html><h1>Contents</h1><ol><li><a href='part%20one.xhtml'>Spring</a></li>\
    <li><a href='three.xhtml'>2. Summer</a></li></ol></html>";

fn book_parts(chapters: [&'static str; 3]) -> Vec<(&'static str, &'static str)> {
    vec![
        ("META-INF/container.xml", "<rootfile full-path='b/a.opf'/>"),
        ("b/a.opf", PACKAGE),
        ("b/nav.xhtml", NAVIGATION),
        ("b/notes.xhtml", "<p>A note.</p>"),
        ("b/part one.xhtml", chapters[0]),
        ("two.xhtml", chapters[1]),
        ("b/three.xhtml", chapters[2]),
    ]
}

fn refusal(bytes: &[u8], format: Format) -> String {
    let result = Analysis::read(bytes, format, &mut Vec::new());
    result.unwrap_err().to_string()
}

#[test]
fn books_of_pandoc_and_libreoffice_give_their_prose_and_outline() {
    let by_pandoc = read_archive(&fixture("pandoc.epub"), Epub);
    assert_eq!(
        paragraph_texts(&by_pandoc).join("|"),
        "The boat|Selling|We sold the boat because nobody sailed it.|Repairs|\
         The mast was cracked.|We glued it twice.|The sail was torn.|\
         Nothing else was wrong.|Afterwards|We bought a tent & a stove."
    );
    assert_eq!(
        section_summaries(&by_pandoc)[1..],
        [
            "1 Selling … wrong.",
            "2 Repairs … wrong.",
            "1 Afterwards … stove."
        ]
    );
    assert_eq!(
        list_item_texts(&by_pandoc),
        ["The mast was cracked.\n\nWe glued it twice."]
    );

    // It writes headings as paragraphs, and lists only the chapters.
    let by_libreoffice = read_archive(&fixture("libreoffice.epub"), Epub);
    assert_eq!(by_libreoffice.text(), by_pandoc.text());
    assert_eq!(
        section_summaries(&by_libreoffice),
        ["1 Selling … wrong.", "1 Afterwards … stove."]
    );
}

#[test]
fn a_section_runs_on_into_later_chapters_unless_a_quote_holds_it() {
    let chapters = [
        "<h1>A</h1><blockquote><h1>Q</h1>q</blockquote>a",
        "<h2>B</h2>b",
        "<h1>C</h1>c",
    ];
    let analysis = read_archive(&pack(book_parts(chapters)), Epub);
    assert_eq!(paragraph_texts(&analysis).concat(), "AQqaBbCc");
    assert_eq!(
        section_summaries(&analysis),
        ["1 A … b", "1 Q … q", "2 B … b", "1 C … c"]
    );
}

#[test]
fn a_chapter_without_a_heading_takes_its_title_from_the_contents() {
    let chapters = ["<p>It thawed.", "<p>It rained.", "<p>SUMMER<p>It dried."];
    let analysis = read_archive(&pack(book_parts(chapters)), Epub);
    assert_eq!(
        section_summaries(&analysis),
        ["1 Spring … rained.", "1 SUMMER … dried."]
    );
}

#[test]
fn cdata_is_text_and_a_part_outside_the_reading_order_is_a_note() {
    let analysis = read_archive(
        &pack(book_parts(["<h1>a<![CDATA[ <b> c]]></h1>", "d", ""])),
        Epub,
    );
    assert_eq!(paragraph_texts(&analysis), ["a <b> c", "d"]);
    assert_eq!(analysis.whole_text(), "a <b> c\n\nA note.\n\nd");
}

#[test]
fn a_part_that_is_no_page_gives_its_fallback_or_a_warning() {
    let package = "<package><item id='1' href='a.pdf' media-type='application/pdf' fallback='2'/>\
        <item id='2' href='b.png' media-type='image/png' fallback='3'/><item id='3' href='c'/>\
        <item id='4' href='d.pdf' media-type='application/pdf' fallback='4'/>\
        <itemref idref='1'/><itemref idref='4'/><reference type='toc' href='c'/></package>";
    let parts = [
        ("META-INF/container.xml", "<rootfile full-path='p'/>"),
        ("p", package),
        ("a.pdf", "%PDF"),
        ("d.pdf", "%PDF"),
        ("c", "<p>Contents<p>The whole book is in here."),
    ];
    let mut warnings = Vec::new();
    let analysis = Analysis::read(&pack(parts), Epub, &mut warnings).unwrap();
    assert_eq!(
        paragraph_texts(&analysis[0]),
        ["Contents", "The whole book is in here."]
    );
    assert_eq!(
        warnings,
        ["d.pdf is application/pdf, which is not read; it is left out"]
    );
}

#[test]
fn drm_is_refused_but_scrambled_fonts_are_not() {
    let mut parts = book_parts(["a", "b", "c"]);
    let font = "<EncryptedData><EncryptionMethod Algorithm='http://www.idpf.org/2008/embedding'/>\
                <CipherReference URI='b/font'/></EncryptedData>";
    parts.push(("META-INF/encryption.xml", font));
    read_archive(&pack(parts.clone()), Epub);

    let chapter = "<EncryptedData><EncryptionMethod Algorithm='aes128-cbc'/>\
                   <CipherReference URI='two.xhtml'/></EncryptedData>";
    parts.pop();
    parts.push(("META-INF/encryption.xml", chapter));
    assert_eq!(
        refusal(&pack(parts), Epub),
        "it is encrypted with DRM; get a copy without DRM"
    );
}

/// A Word file of one part, with `bytes` written at an offset of its entry in the directory.
fn with_directory_entry(part: &str, offset: usize, bytes: &[u8]) -> Vec<u8> {
    let mut archive = pack([("word/document.xml", part)]);
    let entry = archive.windows(4).rposition(|start| start == b"PK\x01\x02");
    let start = entry.unwrap() + offset;
    archive[start..start + bytes.len()].copy_from_slice(bytes);
    archive
}

const FLAGS_OFFSET: usize = 8;
const SIZE_OFFSET: usize = 24;

#[test]
fn an_archive_with_a_password_is_refused() {
    assert_eq!(
        refusal(&with_directory_entry("<a/>", FLAGS_OFFSET, &[1]), Docx),
        "it is encrypted; save a copy without a password"
    );
}

#[test]
fn an_archive_that_unpacks_past_the_limit_is_refused() {
    let huge = with_directory_entry("<a/>", SIZE_OFFSET, &300_000_000u32.to_le_bytes());
    assert!(refusal(&huge, Docx).starts_with("it unpacks to more than 250000000 bytes"));

    let limits = Limits {
        max_file: 5000,
        ..Limits::DEFAULT
    };
    let understated = with_directory_entry(&" ".repeat(9000), SIZE_OFFSET, &[9, 0, 0, 0]);
    let mut archive = Archive::open(&understated, limits).unwrap();
    archive.check_declared_size().unwrap();
    assert!(archive.unpack("word/document.xml").is_err());

    let two_parts = pack([("a", " ".repeat(3000)), ("b", " ".repeat(3000))]);
    let mut archive = Archive::open(&two_parts, limits).unwrap();
    archive.unpack("a").unwrap();
    let error = archive.unpack("b").unwrap_err().to_string();
    assert!(
        error.starts_with("it unpacks to more than 5000 bytes"),
        "{error}"
    );
}

fn office_container(stream: &str) -> Vec<u8> {
    let mut bytes = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0\0\0".to_vec();
    bytes.extend(stream.encode_utf16().flat_map(u16::to_le_bytes));
    bytes
}

#[test]
fn a_refusal_names_what_is_wrong() {
    let mut without_last_chapter = book_parts(["a", "b", "c"]);
    without_last_chapter.pop();
    let cases = [
        (
            office_container("EncryptedPackage"),
            Docx,
            "encrypted Office file",
        ),
        (office_container("WordDocument"), Docx, "save it as .docx"),
        (
            fixture("pandoc.docx")[..5000].to_vec(),
            Docx,
            "it is damaged",
        ),
        (pack([("word/document.xml", "<a><b/>")]), Docx, "cut short"),
        (pack(without_last_chapter), Epub, "b/three.xhtml is missing"),
        (pack([("a.txt", "a")]), Docx, "no Word document"),
        (pack([("a.txt", "a")]), Epub, "no e-book"),
        (b"{\\rtf1 Hello}".to_vec(), Docx, "an RTF file"),
        (b"Hello".to_vec(), Epub, "--from text"),
    ];
    for (bytes, format, phrase) in cases {
        let message = refusal(&bytes, format);
        assert!(message.contains(phrase), "{message}");
    }
}
