//! A segment or a group, as a file describes it.

/// rhetor's own attribute of a segment, which is `yes` where a paragraph starts.
pub const NEW_PARAGRAPH: &str = "newpar";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// With the index of its EDU, unless it has no text.
    Segment(Option<usize>),
    Span,
    Multinuc,
    Schema,
}

pub struct Node<'a> {
    pub id: &'a str,
    pub line: usize,
    pub kind: Kind,
    pub parent: Option<&'a str>,
    pub relname: Option<&'a str>,
}

impl<'a> Node<'a> {
    /// What messages call it.
    pub fn name(&self) -> String {
        match self.kind {
            Kind::Segment(_) => format!("segment {}", self.id),
            _ => format!("group {}", self.id),
        }
    }

    /// Its rhetorical relation to its parent. `span` is none.
    pub fn relation(&self) -> Option<&'a str> {
        self.relname
            .filter(|name| !name.eq_ignore_ascii_case("span"))
    }

    /// Whether its `relname` is `span` or is missing.
    pub fn is_span_child(&self) -> bool {
        self.relation().is_none()
    }
}
