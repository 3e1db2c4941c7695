//! Signals and secondary edges as the page's data, in the order in which `signals.js` unpacks it.

use serde_json::{Value, json};

use crate::render::signals::{Place, describe, places, quote};
use crate::text::{Document, collapse_whitespace};
use crate::tree::{Analysis, SignalSource};

pub fn signal_rows(analysis: &Analysis) -> Vec<Value> {
    let document = &analysis.document;
    let rows = analysis.extras.signals.iter().map(|signal| {
        let (span, edge) = match signal.source {
            SignalSource::Node(span) => (span, None),
            SignalSource::Edge(edge) => (analysis.extras.edges[edge].source, Some(edge)),
        };
        let places: Vec<Value> = places(&signal.tokens, document)
            .iter()
            .map(|place| place_row(place, document))
            .collect();
        let percent = signal
            .confidence
            .map(|probability| (probability * 100.0).round() as u8);
        let words = quote(signal, &document.text);
        json!([
            span.first,
            span.last,
            edge,
            describe(signal),
            words,
            percent,
            places
        ])
    });
    rows.collect()
}

/// JavaScript counts UTF-16 code units.
fn place_row(place: &Place, document: &Document) -> Value {
    let text = collapse_whitespace(document.edu_text(place.edu));
    let [start, end] =
        [place.bytes.start, place.bytes.end].map(|offset| text[..offset].encode_utf16().count());
    json!([place.edu, start, end])
}

pub fn edge_rows(analysis: &Analysis) -> Vec<Value> {
    let rows = analysis.extras.edges.iter().map(|edge| {
        let [source, target] = [edge.source, edge.target].map(|span| [span.first, span.last]);
        json!([source, target, edge.relation])
    });
    rows.collect()
}
