//! The fields that are open. Each has a code, which is not prose, and then may have a result.

use crate::formats::xml::Element;

#[derive(Default)]
pub struct Fields {
    depth: usize,
    /// The depth of the outermost field that is still in its code.
    code_depth: Option<usize>,
}

impl Fields {
    /// Takes in a `fldChar`, even one that is deleted: the others of its field may not be.
    pub fn pass_mark(&mut self, mark: &Element<'_>) {
        let kind = mark.get("fldCharType").unwrap_or_default();
        if kind == "begin" {
            self.depth += 1;
            self.code_depth.get_or_insert(self.depth);
            return;
        }
        if self.code_depth == Some(self.depth) {
            self.code_depth = None;
        }
        if kind == "end" {
            self.depth = self.depth.saturating_sub(1);
        }
    }

    /// A code hides nothing beyond its paragraph, so a lost mark cannot cost the rest of the file.
    pub fn end_paragraph(&mut self) {
        self.code_depth = None;
    }

    pub fn is_in_code(&self) -> bool {
        self.code_depth.is_some()
    }
}
