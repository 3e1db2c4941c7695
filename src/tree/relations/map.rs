//! The built-in maps, and those of users.

use std::path::Path;

use super::table::ClassTable;
use crate::error::{Result, invalid};
use crate::files;
use crate::text::decode::decode;

/// The class of each relation label in one inventory.
#[derive(Clone, Debug)]
pub struct RelationMap {
    pub name: String,
    own_labels: ClassTable,
    /// GUM's labels, in the map of another treebank. They do not count towards recognising it.
    gum_labels: ClassTable,
}

/// A table in `data/relations`.
macro_rules! built_in_table {
    ($file:literal) => {
        ClassTable::parse(include_str!(concat!("../../../data/relations/", $file)))
            .expect("the built-in maps are well formed")
    };
}

impl RelationMap {
    #[cfg(feature = "serve")]
    pub const BUILT_IN: [&str; 4] = ["gum", "rst-dt", "scidtb", "disrpt"];

    /// The built-in map with this name, or else the file at this path.
    pub fn open(name: &str) -> Result<Self> {
        match name {
            "gum" => Ok(Self::gum()),
            "scidtb" => Ok(Self::scidtb()),
            "rst-dt" => Ok(Self::rst_dt()),
            "disrpt" => Ok(Self::disrpt()),
            path => Self::read(path),
        }
    }

    pub(super) fn gum() -> Self {
        Self::new("gum", built_in_table!("gum.tsv"))
    }

    pub(super) fn scidtb() -> Self {
        Self::new("scidtb", built_in_table!("scidtb.tsv"))
    }

    pub(super) fn rst_dt() -> Self {
        Self {
            gum_labels: built_in_table!("gum-as-rst-dt.tsv"),
            ..Self::new("rst-dt", built_in_table!("rst-dt.tsv"))
        }
    }

    /// DISRPT's 17 classes, for the labels of many treebanks. It also has the class `same-unit`.
    pub fn disrpt() -> Self {
        Self::new("disrpt", built_in_table!("disrpt.tsv"))
    }

    fn read(name: &str) -> Result<Self> {
        let path = Path::new(name);
        if !path.is_file() {
            return Err(invalid!(
                "unknown relation map {name}; choose gum, scidtb, rst-dt, disrpt or a file"
            ));
        }
        let bytes = files::read(path)?;
        let mut ignored_warnings = Vec::new();
        let table = decode(&bytes, &mut ignored_warnings)
            .and_then(|text| ClassTable::parse(&text))
            .map_err(|error| error.at(name))?;
        Ok(Self::new(name, table))
    }

    fn new(name: &str, own_labels: ClassTable) -> Self {
        Self {
            name: name.to_owned(),
            own_labels,
            gum_labels: ClassTable::default(),
        }
    }

    /// The class of `label`, whatever its case and its RST-DT suffixes.
    pub fn class(&self, label: &str) -> Option<&str> {
        self.own_class(label)
            .or_else(|| self.gum_labels.class(label))
    }

    pub(super) fn own_class(&self, label: &str) -> Option<&str> {
        self.own_labels.class(label)
    }

    /// The class of `label`, or the label itself if there is no map or the map does not know it.
    pub fn apply(map: Option<&Self>, label: &str) -> String {
        map.and_then(|map| map.class(label))
            .unwrap_or(label)
            .to_owned()
    }
}
