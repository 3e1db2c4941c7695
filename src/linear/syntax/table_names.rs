//! The names of the syntax's tables. A model has [`WORDS`], [`TAGS`] and [`DEPENDENCIES`] only if
//! its treebank had the annotation for them.

pub const CLUSTERS: &str = "clusters";
pub const WORDS: &str = "words";
pub const SENTENCES: &str = "sentences";
pub const TAGS: &str = "tags";
pub const DEPENDENCIES: &str = "dependencies";
