//! The dynamic conditional random field (DCRF) of Joty et al. (2012).
//!
//! It has two chains over the gaps between the spans of a sequence. The structure chain says
//! whether the spans at a gap are connected, and the relation chain says by what relation. Both are
//! summed over together, so the posteriors are exact.
//!
//! With `m` relations, a gap has `2 m` states: each relation with the spans apart, and then each
//! with them connected. The weights have `m + 1` outcomes: the relations, and being connected.

mod inference;
mod layout;
mod training;

pub use inference::{Direction, Links, potentials};
pub use layout::{LINK_TEMPLATE, State, describe_link, empty_cases, link_rows};
pub use training::fit;

#[cfg(test)]
mod tests;
