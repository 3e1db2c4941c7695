//! What must hold for any bytes. The fuzz targets run this too.

use crate::formats::Format::{self, *};
use crate::formats::losses;
use crate::tree::{Analysis, DependencyScheme, Side};

/// Whatever is read can be reshaped and written, and what is written reads back. Returns whether anything was read.
pub fn exercise(bytes: &[u8], format: Format) -> bool {
    let documents = Analysis::read(bytes, format, &mut Vec::new()).unwrap_or_default();
    for analysis in &documents {
        if let Some(tree) = &analysis.tree {
            let continuous = tree
                .projective()
                .binarised(Side::Left)
                .flattened()
                .with_scheme(DependencyScheme::Chain);
            assert!(continuous.constituents().discontinuity().is_none());
        }
        for target in [
            Text, Edus, Conllu, Tok, Json, Rs4, Dis, Rsd, Dep, Tree, Svg, Html,
        ] {
            losses::of(analysis, target);
            let (Ok(written), false) = (
                analysis.write(target),
                matches!(target, Text | Tree | Svg | Html),
            ) else {
                continue;
            };
            let back = Analysis::read(written.as_bytes(), target, &mut Vec::new());
            let back = back.unwrap_or_else(|error| panic!("{error} in {target}:\n{written}"));
            assert_eq!(
                (back.len(), back[0].edus().len()),
                (1, analysis.edus().len()),
                "{target}:\n{written}"
            );
            if target == Json {
                assert_eq!(
                    (back[0].text(), &back[0].tree),
                    (analysis.text(), &analysis.tree)
                );
            }
        }
    }
    !documents.is_empty()
}
