//! The prose of a web page: its tree, what each element is to the prose, and which are the article.

mod article;
#[cfg(test)]
mod article_tests;
mod code;
mod element;
mod formula;
mod fragment;
mod furniture;
mod kind;
mod lengths;
mod page;
mod picture;
mod raised;
mod rows;
mod size;
mod table;
#[cfg(test)]
mod tests;
mod title;
mod tree;
mod tree_builder;
mod visibility;
mod writer;

pub use fragment::{HtmlReader, is_placeholder, names_of_end_tags};
pub use page::{PageScope, from_html};
pub use size::check_size;
