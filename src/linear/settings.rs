//! The switches that the papers' comparisons need, and which methods they apply to.

use serde::{Deserialize, Serialize};

use crate::error::{Result, invalid};
use crate::model::algorithm::Algorithm;
use crate::model::method::Method;

const DEFAULT_COST: f32 = 0.1;

/// How Li's method updates its weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Learner {
    #[default]
    Mira,
    Perceptron,
}

/// A learner and its features, for finding the boundaries of EDUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Segmenter {
    Sagae,
    /// Sagae's, with further features.
    SagaeExtended,
    Joty,
    /// Joty's, with n-grams and phrases in place of the relative frequencies.
    JotyNGrams,
}

/// Li's six feature types, and then Joty's five feature groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

impl Group {
    fn method(self) -> Method {
        match self {
            Self::Word
            | Self::Pos
            | Self::Position
            | Self::Length
            | Self::Syntactic
            | Self::Semantic => Method::Li2014,
            Self::Organisation
            | Self::NGrams
            | Self::Dominance
            | Self::Context
            | Self::Substructure => Method::Joty2012,
        }
    }
}

/// A recipe's `[linear]` table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// Learn the relations' classes, not their names.
    pub coarse: bool,
    pub learner: Learner,
    /// The features to leave out.
    pub without: Vec<Group>,
    /// Which of Wang's simplified versions to train, from Simp-1 to Simp-3.
    pub simplified: Option<u8>,
    /// The weight of the errors against the penalty on weights.
    pub cost: Option<f32>,
    // These two are written only if they are set, since a finished run is known by a checksum of
    // the keys before them.
    /// `None` is the method's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segmenter: Option<Segmenter>,
    /// Give every feature a weight for every relation, and not only for those it was seen with.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub dense: bool,
}

impl Settings {
    pub fn has(&self, group: Group) -> bool {
        !self.without.contains(&group)
    }

    pub fn cost(&self) -> f32 {
        self.cost.unwrap_or(DEFAULT_COST)
    }

    /// The papers of Li, Wang and Morey have no segmenter, so their methods get the most accurate.
    pub fn segmenter(&self, method: Method) -> Segmenter {
        self.segmenter.unwrap_or(match method {
            Method::Sagae2009 => Segmenter::Sagae,
            Method::Joty2012 => Segmenter::Joty,
            _ => Segmenter::SagaeExtended,
        })
    }

    /// Whether Wang's method labels its nodes in a second stage, which Simp-1 does not.
    pub fn has_two_stages(&self) -> bool {
        self.simplified != Some(1)
    }

    /// Whether that stage has a classifier for each level, which Simp-2 does not.
    pub fn has_levels(&self) -> bool {
        self.simplified != Some(2)
    }

    /// Whether that stage sees tree features, which no simplified version does.
    pub fn has_tree_features(&self) -> bool {
        self.simplified.is_none()
    }

    /// The parsers that a method trains, its default first.
    pub fn parsers(&self, method: Method) -> &'static [Algorithm] {
        match method {
            Method::Neural => &Algorithm::ALL,
            Method::Li2014 => &[Algorithm::Eisner, Algorithm::Mst],
            Method::Joty2012 => &[Algorithm::Chart],
            Method::Wang2017 if self.has_two_stages() => &[Algorithm::TwoStage],
            Method::Wang2017 | Method::Sagae2009 => &[Algorithm::ShiftReduce],
            Method::Morey2018 => &[Algorithm::DepChain, Algorithm::DepTree],
        }
    }

    pub fn check(&self, method: Method) -> Result<()> {
        if let Some(key) = self.inapplicable_key(method) {
            return Err(invalid!(
                "this linear.{key} does not apply to the method {method}"
            ));
        }
        if !matches!(self.simplified, None | Some(1..=3)) {
            return Err(invalid!("linear.simplified must be 1, 2 or 3"));
        }
        if !(1e-4..=1e4).contains(&self.cost()) {
            return Err(invalid!("linear.cost must be 0.0001 to 10000"));
        }
        Ok(())
    }

    /// The first key with a value that is for another method.
    fn inapplicable_key(&self, method: Method) -> Option<&'static str> {
        let has_cost = [Method::Wang2017, Method::Joty2012, Method::Morey2018].contains(&method);
        if self.coarse && method == Method::Neural {
            Some("coarse")
        } else if self.learner != Learner::default() && method != Method::Li2014 {
            Some("learner")
        } else if self.without.iter().any(|group| group.method() != method) {
            Some("without")
        } else if self.simplified.is_some() && method != Method::Wang2017 {
            Some("simplified")
        } else if self.cost.is_some() && !has_cost {
            Some("cost")
        } else if self.segmenter.is_some() && method == Method::Neural {
            Some("segmenter")
        } else if self.dense && ![Method::Joty2012, Method::Morey2018].contains(&method) {
            Some("dense")
        } else {
            None
        }
    }
}
