//! Joty et al. (2012): the best labelled trees under a CRF, in each sentence and then over
//! sentences.

use crate::decode::chart::Split;
use crate::decode::factored_chart::FactoredChart;
use crate::error::Result;
use crate::neural::document::EncodedDocument;
use crate::neural::heads::spans::MAX_CHART_UNITS;
use crate::parse::chart::{
    ChartOptions, RankedTree, TreeDistribution, block_trees, document_trees,
};

impl TreeDistribution for FactoredChart {
    fn marginals(&self, visit: impl FnMut(Split, f32)) -> f64 {
        FactoredChart::marginals(self, visit)
    }

    fn label_posterior(&self, node: Split) -> Vec<f32> {
        FactoredChart::label_posterior(self, node)
    }
}

pub fn k_best(document: &EncodedDocument<'_>, options: ChartOptions) -> Result<Vec<RankedTree>> {
    let labels = document.labels();
    let blocks = options.blocks(&document.edus.positions, MAX_CHART_UNITS);
    let temperature = 1.0;
    let trees = document.heads.spans()?.map_charts(
        &document.edus,
        &blocks,
        temperature,
        |block, chart| block_trees(block, &chart, labels, options.count),
    )?;
    Ok(document_trees(
        document.edu_count(),
        labels,
        &trees,
        options.count,
    ))
}
