//! The methods by name, and the switches that the papers' comparisons need.

use serde::{Deserialize, Serialize};

use crate::error::{Result, invalid};
use crate::model::algorithm::Algorithm;
use crate::model::method::Method;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Learner {
    #[default]
    Mira,
    Perceptron,
}

/// Li's six feature types, and then Joty's five.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Group {
    Word,
    Pos,
    Position,
    Length,
    Syntactic,
    Semantic,
    Organisation,
    NGrams,
    Dominance,
    Context,
    Substructure,
}

/// A recipe's `[linear]` table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// Learn the relations' classes, not their names.
    pub coarse: bool,
    pub learner: Learner,
    pub without: Vec<Group>,
    /// Which of Wang's simplified versions to train.
    pub simplified: Option<u8>,
    /// The weight of the errors against the penalty on weights.
    pub cost: Option<f32>,
}

impl Settings {
    pub fn has(&self, group: Group) -> bool {
        !self.without.contains(&group)
    }

    /// The default first.
    pub fn parsers(&self, method: Method) -> &'static [Algorithm] {
        match method {
            Method::Neural => &Algorithm::ALL,
            Method::Li2014 => &[Algorithm::Eisner, Algorithm::Mst],
            Method::Joty2012 => &[Algorithm::Chart],
            Method::Wang2017 if self.simplified != Some(1) => &[Algorithm::TwoStage],
            Method::Wang2017 | Method::Sagae2009 => &[Algorithm::ShiftReduce],
            Method::Morey2018 => &[Algorithm::DepChain, Algorithm::DepTree],
        }
    }

    pub fn check(&self, method: Method) -> Result<()> {
        use Method::{Joty2012, Li2014, Morey2018, Neural, Wang2017};
        let owner = |&group: &Group| {
            if group <= Group::Semantic {
                Li2014
            } else {
                Joty2012
            }
        };
        let foreign = [
            ("coarse", self.coarse && method == Neural),
            (
                "learner",
                self.learner != Learner::default() && method != Li2014,
            ),
            (
                "without",
                self.without.iter().any(|group| owner(group) != method),
            ),
            (
                "simplified",
                self.simplified.is_some() && method != Wang2017,
            ),
            (
                "cost",
                self.cost.is_some() && ![Wang2017, Joty2012, Morey2018].contains(&method),
            ),
        ];
        if let Some((key, _)) = foreign.into_iter().find(|key| key.1) {
            return Err(invalid!(
                "this linear.{key} does not apply to the method {method}"
            ));
        }
        if self
            .simplified
            .is_some_and(|version| !(1..=3).contains(&version))
        {
            return Err(invalid!("linear.simplified must be 1, 2 or 3"));
        }
        match self.cost.is_none_or(|cost| (1e-4..=1e4).contains(&cost)) {
            true => Ok(()),
            false => Err(invalid!("linear.cost must be 0.0001 to 10000")),
        }
    }
}
