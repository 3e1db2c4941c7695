//! Which relation classifiers a model has, and which nodes each one labels.

use crate::linear::settings::Settings;
use crate::text::Level;

const LEVELS: [Level; 3] = [
    Level::WithinSentence,
    Level::AcrossSentences,
    Level::AcrossParagraphs,
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RelationClassifier {
    /// `None` if it is for all levels.
    pub level: Option<Level>,
}

impl RelationClassifier {
    /// The one that labels the nodes of a level.
    pub fn for_level(level: Level, settings: &Settings) -> Self {
        Self {
            level: settings.has_levels().then_some(level),
        }
    }

    pub fn all(settings: &Settings) -> Vec<Self> {
        let mut classifiers = Vec::from(LEVELS.map(|level| Self::for_level(level, settings)));
        classifiers.dedup();
        classifiers
    }

    pub fn serves(self, level: Level) -> bool {
        self.level.is_none_or(|served| served == level)
    }

    pub fn table_name(self) -> &'static str {
        match self.level {
            None => "relations",
            Some(Level::WithinSentence) => "relations.within-sentence",
            Some(Level::AcrossSentences) => "relations.across-sentences",
            Some(Level::AcrossParagraphs) => "relations.across-paragraphs",
        }
    }
}
