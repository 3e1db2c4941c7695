//! `rhetor parse` from rels to rels: predicts the label of each row, and builds no tree.

use rayon::prelude::*;

use crate::api::Parser;
use crate::error::Result;
use crate::formats::losses;
use crate::formats::rels::{self, Arrows, DocumentPairs};
use crate::formats::sources::{Reader, Source};
use crate::model::labels::Label;
use crate::parse::pairs::EduPair;

/// The file with the parser's labels in place of its own. Errors do not name it.
pub fn label_rows(
    parser: &Parser,
    source: &Source,
    reader: &Reader<'_>,
    warnings: &mut Vec<String>,
) -> Result<String> {
    let mut table = reader.read_rels(source, warnings)?;
    let documents = reader.read_conllu_of_rels(source, warnings)?;
    let arrows = Arrows::of_path(&source.path);
    let mut documents = rels::locate_pairs(&table, documents, arrows, warnings)?;
    documents.retain(|document| !document.pairs.is_empty());
    warnings.extend(masking_warning(&documents));

    let labels: Vec<Vec<Label>> = documents
        .par_iter()
        .map(|document| label_document(parser, document))
        .collect::<Result<_>>()?;
    for (document, labels) in documents.iter().zip(&labels) {
        warnings.extend(parser.language_warning(document.analysis.text()));
        for (pair, label) in document.pairs.iter().zip(labels) {
            table.set_label(pair.row, &label.name, &label.class);
        }
    }
    let relations = labels.iter().flatten().map(|label| label.name.as_str());
    warnings.extend(losses::class_warning(relations));
    Ok(table.to_string())
}

fn label_document(parser: &Parser, document: &DocumentPairs) -> Result<Vec<Label>> {
    let pairs: Vec<_> = document
        .pairs
        .iter()
        .map(|pair| EduPair {
            head: pair.head,
            dependent: pair.dependent,
        })
        .collect();
    parser
        .label_pairs(&document.analysis, &pairs, rels::class_map())
        .map_err(|error| error.at(document.analysis.id()))
}

/// Their rows are labelled all the same, since the shared task's scorer needs every row.
fn masking_warning(documents: &[DocumentPairs]) -> Option<String> {
    let masked = documents
        .iter()
        .filter(|document| document.analysis.document.is_masked())
        .count();
    (masked > 0).then(|| {
        format!(
            "documents whose text is masked with underscores get labels that are mere guesses \
             ({masked}); restore the text first"
        )
    })
}
