//! What the rules can say of a place in a text.

/// What becomes of an EDU boundary at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    /// The model decides.
    Free,
    /// No EDU starts here.
    NoCut,
    /// A boundary here moves back to the nearest place where one may be.
    MoveBack,
    /// A boundary here moves on to the nearest place where one may be.
    MoveOn,
    /// A sentence starts here.
    Sentence,
}
