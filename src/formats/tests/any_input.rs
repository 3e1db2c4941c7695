//! What must hold for any input, however damaged.

use fastrand::Rng;

use super::exercise::exercise;
use super::helpers::fixture;
use super::packing::{BOOK_PARTS, WORD_PARTS, pack_joined};
use super::random::{READABLE, annotated_document};
use crate::formats::archive::Archive;
use crate::formats::format::Format::{self, *};
use crate::limits::Limits;
use crate::text::words;
use crate::tree::Analysis;

/// Bits of Markdown and HTML, with `~` between them.
const MARKUP_FRAGMENTS: &str = "a~é ~ ~\n~\r\n~\n\n~<p>~</p>~<b~>~<~&~&amp;~&#x1F600;~&nbsp;\
    ~&fjlig;~&lt~*~`~\\~[~](u)~# ~- ~|~<!--~-->~\t~<script>~</script>";

/// An rsd file whose root has this text, and whose other EDU has this label.
fn two_edu_rsd(text: &str, label: &str) -> String {
    format!("1\t{text}\t0\t_\t_\t_\t0\tROOT\n2\tb\t0\t_\t_\t_\t1\t{label}\n")
}

#[test]
fn what_fuzzing_found() {
    let cases = [
        (two_edu_rsd("%PDF-", "//TT_ERR"), Rsd, true),
        (two_edu_rsd("a", "cause _r"), Rsd, true),
        (two_edu_rsd("a", "&#32;_r"), Rsd, false),
        (two_edu_rsd("\u{feff}", "x"), Rsd, true),
        (two_edu_rsd("\u{1}", "\u{1}"), Rsd, true),
        (r#"{"text": "a\u0000"}"#.into(), Json, false),
    ];
    for (text, format, is_accepted) in cases {
        assert_eq!(exercise(text.as_bytes(), format), is_accepted, "{text}");
    }
}

/// Cuts the file short, overwrites a byte with another or with a digit, or removes a few bytes.
fn damage(bytes: &mut Vec<u8>, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let offset = rng.usize(..bytes.len());
    let other_offset = rng.usize(..bytes.len());
    match seed % 4 {
        0 => bytes.truncate(offset),
        1 => bytes[offset] = bytes[other_offset],
        2 => bytes[offset] = rng.u8(b'0'..=b'9'),
        _ => {
            let end = bytes.len().min(offset + other_offset % 40);
            bytes.drain(offset..end);
        }
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let mut accepted = 0;
    for seed in 0..300 {
        let document = annotated_document(seed);
        for format in READABLE {
            let mut bytes = document.write(format).unwrap().into_bytes();
            damage(&mut bytes, seed);
            if exercise(&bytes, format) {
                accepted += 1;
            }
        }
    }
    assert!((500..3000).contains(&accepted), "{accepted}");
}

fn random_markup(seed: u64) -> String {
    let fragments: Vec<_> = MARKUP_FRAGMENTS.split('~').collect();
    let mut rng = Rng::with_seed(seed);
    (0..seed % 25)
        .map(|_| fragments[rng.usize(..fragments.len())])
        .collect()
}

/// The EDUs lie in order in the source, each at its first character or at a reference.
fn assert_edus_map_into_source(analysis: &Analysis, source: &str, format: Format) {
    let edus = analysis.edus();
    for pair in edus.windows(2) {
        assert!(
            pair[0].source_range.end <= pair[1].source_range.start,
            "{source:?}"
        );
    }
    for edu in edus {
        let spelling = &source[edu.source_range];
        let first_character = edu.text.chars().next().unwrap();
        assert!(
            spelling.starts_with(['&', first_character]),
            "{spelling:?} in {format}: {source:?}"
        );
    }
}

#[test]
fn any_markup_maps_back_into_its_source() {
    for seed in 0..3000 {
        let format = if seed % 2 == 0 { Markdown } else { Html };
        let source = random_markup(seed);
        let documents = Analysis::read(source.as_bytes(), format, &mut Vec::new());
        let Some(mut analysis) = documents.unwrap_or_default().pop() else {
            continue;
        };
        analysis.document.edus = Some(words::split_at_whitespace(analysis.text()).collect());
        assert_edus_map_into_source(&analysis, &source, format);

        let written = analysis.write(Json).unwrap();
        let back = Analysis::read(written.as_bytes(), Json, &mut Vec::new())
            .unwrap_or_else(|error| panic!("{error}: {source:?}"));
        assert_eq!(back[0].write(Json).unwrap(), written);
    }
}

/// Valid files of the formats that can only be read.
fn input_only_files() -> [(Vec<u8>, Format); 10] {
    let captions = "WEBVTT\n\nNOTE a\n\n00:01.000 --> 00:02.000\n<v Zoë>- Tea &amp; cake\n\n\
                    b\n00:02.000 --> 00:03.000\nTea &amp; cake\nBO: <i>café</i> {\\an8}now.\n";
    [
        (fixture("pandoc.docx"), Docx),
        (fixture("libreoffice.docx"), Docx),
        (fixture("pandoc.epub"), Epub),
        (fixture("libreoffice.epub"), Epub),
        (fixture("subtitles.srt"), Srt),
        (captions.into(), Vtt),
        (
            "(A[N][S] _!a <s>!_ (B[N][N] _!é!_ _!c <P>!_))".into(),
            Hilda,
        ),
        (r"Tree('A[S][N]', ['a', u'\xe9 \u2026'])".into(), Hilda),
        (
            "id,text\n1,\"We left, \"\"late\"\".\"\n2,It rained.\n".into(),
            Csv,
        ),
        ("id\ttext\n1\tWe left.\n2\tIt rained.\n".into(), Tsv),
    ]
}

#[test]
fn damaged_files_that_can_only_be_read_are_read_or_refused() {
    for (file, format) in input_only_files() {
        for seed in 0..60 {
            let mut bytes = file.clone();
            damage(&mut bytes, seed);
            exercise(&bytes, format);
        }
    }
}

/// Damage to an archive seldom gets past its checksums, so this packs the damaged XML anew.
#[test]
fn archives_with_damaged_xml_are_read_or_refused() {
    let cases = [
        ("pandoc.docx", &WORD_PARTS[..], Docx),
        ("pandoc.epub", &BOOK_PARTS[..], Epub),
    ];
    for (name, parts, format) in cases {
        let file = fixture(name);
        let mut archive = Archive::open(&file, Limits::DEFAULT).unwrap();
        let contents: Vec<_> = parts
            .iter()
            .map(|part| archive.unpack(part).unwrap())
            .collect();
        let mut accepted = 0;
        for seed in 0..100 {
            let mut joined = contents.join(&0);
            damage(&mut joined, seed);
            accepted += usize::from(exercise(&pack_joined(parts, &joined), format));
        }
        assert!((10..100).contains(&accepted), "{name}: {accepted}");
    }
}
