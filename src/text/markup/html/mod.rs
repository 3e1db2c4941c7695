//! The prose of a web page: its tree, what each element is to the prose, and which are the article.

mod article;
#[cfg(test)]
mod article_tests;
mod element;
mod formula;
mod fragment;
mod furniture;
mod kind;
mod lengths;
mod page;
mod raised;
mod table;
#[cfg(test)]
mod tests;
mod title;
mod tree;
mod tree_builder;
mod visibility;
mod writer;

pub use fragment::HtmlReader;
pub use page::{PageScope, from_html};
