//! `rhetor models`.

use super::{Outcome, messages};
use crate::model::config::Config;
use crate::model::folder::SHIPPED;

pub fn run() -> Outcome {
    for shipped in SHIPPED {
        let Config { about, encoder, default_parser, dev_scores, .. } = Config::parse(shipped.config)?;
        let mut lines = vec![
            shipped.name.to_owned(),
            format!("  languages  {}", about.languages.join(", ")),
            format!("  encoder    {}", encoder.name),
            format!("  corpus     {}", about.corpus),
            format!("  credit     {}", about.credit),
            format!("  licence    {}", about.licence),
            "  parsers    dev scores: coarse labels, original Parseval".into(),
        ];
        for (parser, scores) in dev_scores {
            let [full, uas, edus, raw] = ["full", "uas", "segmentation", "raw_full"].map(|name| scores[name]);
            let mark = if parser == default_parser { "  (default)" } else { "" };
            lines.push(format!("    {parser:12}  gold EDUs: Full F1 {full:.1}, UAS {uas:.1}; raw text: EDU F1 {edus:.1}, Full F1 {raw:.1}{mark}"));
        }
        messages::print(&(lines.join("\n") + "\n"))?;
    }
    Ok(())
}
