//! The relation names that a file's header declares, and the roles that each allows.

use std::collections::HashMap;

/// The roles that a node with some relation may have. A name can be declared with both.
#[derive(Clone, Copy, Default)]
pub struct AllowedRoles {
    pub satellite: bool,
    pub nucleus: bool,
}

impl AllowedRoles {
    pub const BOTH: Self = Self {
        satellite: true,
        nucleus: true,
    };

    fn allow(&mut self, is_multinuclear: bool) {
        if is_multinuclear {
            self.nucleus = true;
        } else {
            self.satellite = true;
        }
    }
}

#[derive(Default)]
pub struct Declarations {
    by_name: HashMap<String, AllowedRoles>,
    by_lowercase_name: HashMap<String, AllowedRoles>,
}

impl Declarations {
    pub fn declare(&mut self, name: &str, is_multinuclear: bool) {
        self.by_name
            .entry(name.to_owned())
            .or_default()
            .allow(is_multinuclear);
        self.by_lowercase_name
            .entry(name.to_lowercase())
            .or_default()
            .allow(is_multinuclear);
    }

    /// The roles of this very name, or else of the names that differ from it only in case.
    pub fn get(&self, name: &str) -> Option<AllowedRoles> {
        self.by_name
            .get(name)
            .or_else(|| self.by_lowercase_name.get(&name.to_lowercase()))
            .copied()
    }
}
