//! A parse is the same on every instruction set, number of threads and machine.
//!
//! The first two are compared here. Machines are compared through stored digests. A change that is
//! meant to alter a parse, or a new `small`, needs new digests, which the failure shows.

use std::fmt::Write;
use std::fs;

use clap::ValueEnum;

use super::*;
use crate::nn::backend::Backend;
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::pack::Number;

/// A model, and what it parses.
#[derive(Clone, Copy, Debug)]
struct Case {
    model: &'static str,
    text_file: &'static str,
    full_precision: bool,
    /// The CRC-32 of [`Outcome::decisions`].
    digest: u32,
}

impl Case {
    /// The text has several paragraphs, and fills several windows of the tiny encoder.
    const fn tiny(model: &'static str, digest: u32) -> Self {
        Self {
            model,
            text_file: "data/sample.txt",
            full_precision: false,
            digest,
        }
    }
}

const TINY_INT8: Case = Case::tiny("tests/fixtures/v2/model", 0xd36f_1a8a);

const TINY_F32: Case = Case {
    full_precision: true,
    digest: 0x759c_de88,
    ..TINY_INT8
};

/// Only its matrices are large enough for several groups, panels and blocks.
const SMALL: Case = Case {
    model: "models/small",
    text_file: "data/notice.txt",
    full_precision: false,
    digest: 0x0f3e_c397,
};

const FEATURE_BASED: [Case; 5] = [
    Case::tiny("tests/fixtures/v2/sagae2009", 0xe33e_e426),
    Case::tiny("tests/fixtures/v2/joty2012", 0x4632_8cfd),
    Case::tiny("tests/fixtures/v2/li2014", 0x8f58_dbf3),
    Case::tiny("tests/fixtures/v2/wang2017", 0xcfe3_4460),
    Case::tiny("tests/fixtures/v2/morey2018", 0xa952_6070),
];

/// What all parsers of a model make of a text.
#[derive(Default)]
struct Outcome {
    json: String,
    /// The EDUs and arcs, with their confidence before it is rounded: JSON's three decimals would
    /// hide most differences in so short a text. A new key in JSON does not change this.
    decisions: String,
}

impl Outcome {
    fn of(case: Case) -> Self {
        let options = Options {
            device: crate::Device::Cpu,
            full_precision: case.full_precision,
            ..Options::default()
        };
        let parser = Parser::load(case.model, &options).unwrap();
        let text = fs::read_to_string(case.text_file).unwrap();
        let input = parser.read(&text).unwrap();

        let mut outcome = Self::default();
        let encoding = parser.encode(&input).unwrap();
        for &algorithm in parser.loaded.treebank.parsers.keys() {
            let parsed = encoding.tree_builder.parse(algorithm).unwrap();
            outcome.add(&parser, &encoding, parsed);
        }
        outcome
    }

    fn add(&mut self, parser: &Parser, encoding: &Encoding<'_>, parsed: Parsed) {
        let positions = encoding.analysis.document.positions();
        let edu_probabilities = &encoding.edu_probabilities;
        let finished = parsed.finish(&positions, edu_probabilities);
        let decoder = parser.decoder().unwrap();
        let analysis = parser.with_tree(decoder, encoding, parsed).unwrap();

        self.json += &analysis.write(Format::Json).unwrap();
        for (edu, features) in analysis.edus().iter().zip(&finished.features) {
            let arc = (edu.head, edu.relation, edu.order);
            let confidence = decoder.calibration.confidence(features);
            writeln!(self.decisions, "{:?} {arc:?} {confidence}", edu.range).unwrap();
        }
    }

    fn digest(&self) -> u32 {
        crc32fast::hash(self.decisions.as_bytes())
    }
}

/// Parses on each of `isas` with each number of threads.
fn assert_same_as_stored(cases: &[Case], isas: &[Isa], thread_counts: &[usize]) {
    let mut wrong_digests = Vec::new();
    for &case in cases {
        let mut first = None;
        for &isa in isas {
            for &threads in thread_counts {
                let outcome = isa.thread_pool(threads).install(|| Outcome::of(case));
                let Some(first) = &first else {
                    first = Some(outcome);
                    continue;
                };
                let run = format!("{case:x?} on {isa:?} with {threads} threads");
                assert_eq!(outcome.decisions, first.decisions, "{run}");
                assert_eq!(outcome.json, first.json, "{run}");
            }
        }
        let digest = first.unwrap().digest();
        if digest != case.digest {
            wrong_digests.push(format!("{case:x?} has the digest {digest:#010x} here"));
        }
    }
    assert!(wrong_digests.is_empty(), "{}", wrong_digests.join("\n"));
}

#[test]
fn a_tiny_network_parses_as_stored_on_every_path_and_any_threads() {
    assert_same_as_stored(&[TINY_INT8, TINY_F32], &Isa::available(), &[1, 3]);
}

#[test]
fn small_parses_as_stored_on_every_path() {
    assert_same_as_stored(&[SMALL], &Isa::available(), &[2]);
}

#[test]
fn feature_based_models_parse_as_stored_on_any_threads() {
    assert_same_as_stored(&FEATURE_BASED, &[Isa::best()], &[1, 3]);
}

/// Everything that a parser does with a model, as rsd, or as EDUs if there is no tree.
fn all_results(backend: &Backend, algorithm: Algorithm) -> Vec<String> {
    let options = Options {
        algorithm: Some(algorithm),
        ..Options::default()
    };
    let model = Path::new("tests/fixtures/v3/signalled");
    let loaded = Loaded::on_backend(model, &options, backend, hub::silent).unwrap();
    let parser = Parser::on(Arc::new(loaded), &options).unwrap();
    let text = fs::read_to_string("data/sample.txt").unwrap();

    let (parsed, segmented) = rayon::join(|| parser.parse(&text), || parser.segment(&text));
    let parsed = parsed.unwrap();
    let mut results = vec![segmented.unwrap(), parser.add_signals(&parsed).unwrap()];
    if algorithm == Algorithm::Chart {
        results.extend(parser.best(&parsed, 2).unwrap());
    }
    let written = results.iter().map(|analysis| match analysis.tree {
        Some(_) => analysis.write(Format::Rsd),
        None => analysis.write(Format::Edus),
    });
    written.map(Result::unwrap).collect()
}

#[test]
fn every_parser_keeps_to_a_devices_thread_and_builds_the_same_tree_there() {
    let exact = Backend::new(crate::Device::Cpu, Some(Number::F32)).unwrap();
    let confined = Backend::gpu_stand_in().unwrap();
    for &algorithm in Algorithm::value_variants() {
        let expected = all_results(&exact, algorithm);
        assert_eq!(all_results(&confined, algorithm), expected, "{algorithm}");
    }
}
