//! `rhetor models`.

use std::path::{Path, PathBuf};

use super::{Failure, Outcome, messages};
use crate::linear::model::Model;
use crate::linear::settings::Method;
use crate::model::folder::SHIPPED;
use crate::model::summary::Summary;

#[derive(clap::Args)]
pub struct Arguments {
    /// A built-in model, or the folder of a trained one [default: all that are built in]
    #[arg(value_name = "NAME|DIR")]
    model: Option<PathBuf>,
    /// List the N heaviest features for each relation of a feature-based model
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "10", requires = "model")]
    features: Option<usize>,
}

fn describe(model: &Path) -> Outcome {
    let (summary, mut lines) = (Summary::read(model)?, vec![model.display().to_string()]);
    lines.extend(
        summary
            .facts()
            .map(|(name, fact)| format!("  {:10} {fact}", name.to_lowercase())),
    );
    lines.push("  parsers    dev scores: coarse labels, original Parseval".into());
    for (parser, scores) in &summary.dev_scores {
        let [full, uas, edus, raw] = ["full", "uas", "segmentation", "raw_full"]
            .map(|name| scores.get(name).unwrap_or(&f64::NAN));
        let mark = if *parser == summary.default_parser {
            "  (default)"
        } else {
            ""
        };
        lines.push(format!(
            "    {parser:12}  gold EDUs: Full F1 {full:.1}, UAS {uas:.1}; raw text: EDU F1 {edus:.1}, Full F1 {raw:.1}{mark}"
        ));
    }
    messages::print(&(lines.join("\n") + "\n"))
}

fn list_features(model: &Path, count: usize) -> Outcome {
    if Summary::read(model)?.method == Method::Neural {
        let model = model.display();
        return Err(Failure::Usage(format!(
            "{model} is neural, and has no features to list; train one with --method"
        )));
    }
    let (model, mut out) = (Model::open(model)?, String::new());
    for (relation, features) in model.heaviest(count) {
        out += &format!("{relation}\n");
        for (weight, classifier, name) in features {
            out += &format!(
                "  {weight:6.3}  {name}{}\n",
                if classifier.is_empty() {
                    classifier
                } else {
                    format!("  [{classifier}]")
                }
            );
        }
    }
    messages::print(&out)
}

pub fn run(Arguments { model, features }: Arguments) -> Outcome {
    match (model, features) {
        (Some(model), Some(count)) => list_features(&model, count),
        (Some(model), None) => describe(&model),
        (None, _) => SHIPPED
            .iter()
            .try_for_each(|shipped| describe(Path::new(shipped.name))),
    }
}
