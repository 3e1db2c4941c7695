//! What must hold for any bytes.
//!
//! `fuzz/src/lib.rs` includes this file by its path, outside `formats`. So it can use neither the
//! other test modules nor the private modules of `formats`.

use crate::error::Result;
use crate::formats::Format::{
    self, Conllu, Dep, Dis, Edus, Html, Json, Rels, Rs4, Rsd, Svg, Text, Tok, Tree,
};
use crate::formats::rels::{self, Arrows, Table};
use crate::formats::{conllu, losses};
use crate::text::decode::decode;
use crate::tree::{Analysis, DependencyScheme, Side};

/// A format for each writer.
const OUTPUT_FORMATS: [Format; 13] = [
    Text, Edus, Conllu, Tok, Json, Rs4, Dis, Rsd, Dep, Rels, Tree, Svg, Html,
];

/// Checks that whatever is read can be reshaped and written, and that what is written reads back.
/// Returns whether anything was read.
pub fn exercise(bytes: &[u8], format: Format) -> bool {
    let documents = Analysis::read(bytes, format, &mut Vec::new()).unwrap_or_default();
    check_documents(&documents)
}

/// The same for a rels file, which a NUL separates from its CoNLL-U file.
pub fn exercise_rels(bytes: &[u8]) -> bool {
    let warnings = &mut Vec::new();
    let files: Result<Vec<_>> = bytes
        .splitn(2, |&byte| byte == 0)
        .map(|file| decode(file, warnings))
        .collect();
    let Ok([rels, conllu]) = files.as_deref() else {
        return false;
    };
    check_documents(&read_rels(rels, conllu, warnings).unwrap_or_default())
}

pub fn read_rels(rels: &str, conllu: &str, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
    let documents = conllu::read_numbered(conllu, warnings)?;
    rels::read(&Table::parse(rels)?, documents, Arrows::ToHead, warnings)
}

fn check_documents(documents: &[Analysis]) -> bool {
    for analysis in documents {
        check_reshaping(analysis);
        for output_format in OUTPUT_FORMATS {
            check_writing(analysis, output_format);
        }
    }
    !documents.is_empty()
}

fn check_reshaping(analysis: &Analysis) {
    let Some(tree) = &analysis.tree else {
        return;
    };
    let reshaped = tree
        .projective()
        .binarised(Side::Left)
        .flattened()
        .with_scheme(DependencyScheme::Chain);
    assert!(reshaped.constituents().discontinuity().is_none());
}

/// A writer may refuse a document, but neither it nor the list of losses may panic.
fn check_writing(analysis: &Analysis, format: Format) {
    losses::conversion_warnings(analysis, format);
    let Ok(written) = analysis.write(format) else {
        return;
    };
    // These do not give the EDUs back.
    if matches!(format, Text | Tree | Svg | Html) {
        return;
    }
    let documents = if format == Rels {
        read_rels(&written, &analysis.write(Conllu).unwrap(), &mut Vec::new())
    } else {
        // Without the mark, a few control characters and digits could as well be UTF-16.
        Analysis::read(
            format!("\u{feff}{written}").as_bytes(),
            format,
            &mut Vec::new(),
        )
    };
    let documents = documents.unwrap_or_else(|error| panic!("{error} in {format}:\n{written}"));
    assert_eq!(documents.len(), 1, "{format}:\n{written}");
    let back = &documents[0];
    assert_eq!(
        back.edus().len(),
        analysis.edus().len(),
        "{format}:\n{written}"
    );
    if format == Json {
        assert_eq!(back.text(), analysis.text());
        assert_eq!(back.tree, analysis.tree);
    }
}
