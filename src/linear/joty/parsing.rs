//! The two passes of CKY over a document's blocks.

use rayon::prelude::*;

use super::chart::{Chart, Dcrf};
use super::features::{Substructure, Templates};
use crate::decode::chart::LabelledSplit;
use crate::decode::k_best;
use crate::decode::sections::Block;
use crate::error::Result;
use crate::interrupt;
use crate::linear::model::LinearModel;
use crate::linear::scope::{ByScope, Scope};
use crate::linear::settings::{Group, Settings};
use crate::linear::store::{Symbol, Table};
use crate::linear::templates::nuclearity_name;
use crate::linear::text::Text;
use crate::model::labels::Labels;
use crate::parse::chart::{ChartOptions, RankedTree, block_trees, document_trees};

/// The most units in one chart.
pub const MAX_BLOCK_UNITS: usize = 30;

#[derive(Clone, Copy)]
pub enum Pass {
    First,
    /// It has the substructure features.
    Second,
}

impl Pass {
    pub fn table_name(self, scope: Scope) -> String {
        match self {
            Self::First => format!("relations.{scope}.pass-1"),
            Self::Second => format!("relations.{scope}.pass-2"),
        }
    }
}

/// The most probable trees, best first.
pub fn k_best(model: &LinearModel, text: &Text, options: ChartOptions) -> Result<Vec<RankedTree>> {
    let labels = &model.config.labels;
    let blocks = options.blocks(&text.positions, MAX_BLOCK_UNITS);

    let mut parser = PassParser::of_model(model, Pass::First)?;
    let mut substructure = None;
    if model.config.linear.has(Group::Substructure) {
        substructure = Some(parser.substructure(text, &blocks, labels));
        parser = PassParser::of_model(model, Pass::Second)?;
    }
    interrupt::check()?;

    let trees: Vec<_> = blocks
        .par_iter()
        .map(|block| {
            let chart = parser.chart(text, block, substructure.as_ref());
            block_trees(block, &chart, labels, options.count)
        })
        .collect();
    Ok(document_trees(
        text.edus.len(),
        labels,
        &trees,
        options.count,
    ))
}

/// The DCRFs of one pass.
pub struct PassParser<'a> {
    dcrfs: ByScope<Dcrf<'a>>,
    settings: &'a Settings,
}

impl<'a> PassParser<'a> {
    pub fn new(table: impl Fn(Scope) -> &'a Table, settings: &'a Settings) -> Self {
        Self {
            dcrfs: ByScope::new(|scope| Dcrf::new(table(scope))),
            settings,
        }
    }

    fn of_model(model: &'a LinearModel, pass: Pass) -> Result<Self> {
        let tables = ByScope::try_new(|scope| model.table(&pass.table_name(scope)))?;
        Ok(Self::new(|scope| *tables.get(scope), &model.config.linear))
    }

    fn chart(
        &'a self,
        text: &'a Text,
        block: &'a Block,
        substructure: Option<&'a Substructure>,
    ) -> Chart<'a> {
        let templates = Templates {
            text,
            block,
            settings: self.settings,
            substructure,
        };
        Chart::new(templates, self.dcrfs.get(Scope::new(block.within_sentence)))
    }

    /// For the first pass: the subtrees of each block's best tree.
    pub fn substructure(&self, text: &Text, blocks: &[Block], labels: &Labels) -> Substructure {
        let best_trees: Vec<Vec<LabelledSplit>> = blocks
            .par_iter()
            .map(|block| self.best_nodes(text, block))
            .collect();
        let mut substructure = Substructure::new();
        for (block, nodes) in blocks.iter().zip(best_trees) {
            for LabelledSplit { node, label } in nodes {
                let edus = block.edus(node.first..node.end);
                substructure.insert(edus, label_symbol(labels, label));
            }
        }
        substructure
    }

    fn best_nodes(&self, text: &Text, block: &Block) -> Vec<LabelledSplit> {
        let chart = self.chart(text, block, None);
        let trees = k_best::trees(block.units(), 1, &chart);
        trees.into_iter().flat_map(|tree| tree.nodes).collect()
    }
}

/// A joint label as a feature's value, such as `NS elaboration`.
fn label_symbol(labels: &Labels, joint_label: usize) -> Symbol {
    let nuclearity = nuclearity_name(labels.joint[joint_label].nuclearity);
    let relation = labels.joint_name(joint_label);
    format!("{nuclearity} {relation}").as_str().into()
}
