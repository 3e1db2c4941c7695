//! Formulas, from MathML and from what KaTeX, MathJax and Wikipedia wrap around it.
//!
//! A wrapper holds the same formula in several forms, of which one is read.

use std::ops::Range;

use super::element::Element;
use super::tree::Tree;
use crate::text::markup::prose::Prose;

#[rustfmt::skip]
const WRAPPER_CLASSES: &[&str] = &[
    "katex", "MathJax", "MathJax_CHTML", "MathJax_MathML", "MathJax_SVG", "mwe-math-element",
    "texhtml",
];

/// Classes of formulas that are left in TeX for a script to set, or that are pictures.
const TEX_CLASSES: &[&str] = &["math", "latex", "tex", "arithmatex"];

/// The elements whose last part is written after a sign.
#[rustfmt::skip]
const POSITIONED: &[&str] = &[
    "mfrac", "msqrt", "msub", "msubsup", "msup", "munder", "munderover", "sub", "sup",
];

/// What is read in place of a formula that has no text at all.
const STAND_IN: &str = "[formula]";

/// Operators that MathML writes but does not show, such as the one between `sin` and `x`.
const INVISIBLE_OPERATORS: Range<char> = '\u{2061}'..'\u{2065}';

pub fn is_formula(element: &Element) -> bool {
    element.is(&["math", "mjx-container"])
        || is_tex_script(element)
        || element.has("class", WRAPPER_CLASSES)
        || (element.name == "img" && element.has("class", TEX_CLASSES))
}

/// Whether it only repeats a formula in another form.
pub fn is_copy(element: &Element) -> bool {
    element.is(&["annotation", "annotation-xml", "mphantom"])
        || element.has("class", &["MathJax_Preview"])
}

/// MathJax 2 keeps a formula's TeX in a script, after what it has made of it.
pub fn is_tex_script(element: &Element) -> bool {
    let script_type = element.attribute("type").unwrap_or_default();
    element.name == "script" && script_type.starts_with("math/tex")
}

pub fn write(prose: &mut Prose<'_>, tree: &Tree, formula: usize) {
    let mathml = tree.subtree(formula).find(|&node| tree.is(node, &["math"]));
    let is_displayed = tree
        .elements(tree.subtree(formula))
        .any(|(_, element)| element.has("display", &["block", "true"]));
    if is_displayed {
        prose.end_word();
    }
    let start = prose.offset();
    write_text(prose, tree, mathml.unwrap_or(formula));
    if prose.offset() == start {
        write_description(prose, tree, formula);
    }
    prose.keep_whole_since(start);
    if is_displayed {
        prose.end_word();
    }
}

/// An element that is being written.
struct Open<'a> {
    element: &'a Element,
    end: usize,
    /// How many of its child elements have started.
    children: usize,
    is_bracketed: bool,
}

/// Writes a formula on one line, with `^`, `_`, `/` and `√` for what MathML shows by position.
fn write_text(prose: &mut Prose<'_>, tree: &Tree, formula: usize) {
    let is_mathml = tree.is(formula, &["math"]);
    let mut open = Vec::new();
    let mut node = formula;
    while node < tree.subtree(formula).end {
        let mut next = node + 1;
        if let Some(text) = tree.text(node) {
            // In MathML, white space between elements is only the layout of the source.
            let is_layout = is_mathml && text.value.trim_ascii().is_empty();
            if text.value.starts_with('\u{2061}') {
                prose.end_word();
            } else if !is_layout && !text.value.starts_with(|c| INVISIBLE_OPERATORS.contains(&c)) {
                prose.add(&text.value, text.in_source.clone());
            }
        } else if let Some(element) = tree.element(node) {
            if is_copy(element) || element.is(&["svg", "style"]) {
                next = tree.subtree(node).end;
            } else {
                let started = start_element(prose, tree, node, element, open.last_mut());
                open.push(started);
            }
        }
        while let Some(ended) = open.pop_if(|element| element.end <= next) {
            if ended.is_bracketed {
                prose.add_unspelt(")");
            }
            end_element(prose, ended.element, !open.is_empty());
        }
        node = next;
    }
}

/// `is_inside` says that more of the formula may follow.
fn end_element(prose: &mut Prose<'_>, element: &Element, is_inside: bool) {
    match element.name.as_str() {
        "mroot" => prose.add_unspelt(")"),
        "mfenced" => prose.add_unspelt(element.attribute("close").unwrap_or(")")),
        // So that x²3 is not `x^23`.
        _ if is_inside && element.is(POSITIONED) => prose.end_term(),
        _ => {}
    }
}

/// A binomial coefficient is a fraction without a line.
fn is_binomial(element: &Element) -> bool {
    let thickness = element.attribute("linethickness");
    thickness.is_some_and(|thickness| thickness.trim_end_matches(char::is_alphabetic) == "0")
}

fn start_element<'a>(
    prose: &mut Prose<'_>,
    tree: &Tree,
    node: usize,
    element: &'a Element,
    parent: Option<&mut Open<'_>>,
) -> Open<'a> {
    let mut is_operand = false;
    if let Some(parent) = parent {
        is_operand = parent.element.is(&["mfrac", "mroot"]);
        if let Some(sign) = sign_before(parent.element, parent.children) {
            prose.add_unspelt(sign);
            is_operand = !parent.element.is(&["mfenced", "mtable"]);
        }
        parent.children += 1;
    }
    match element.name.as_str() {
        "msqrt" => prose.add_in_place_of("√", element.tag.clone()),
        "mfenced" => prose.add_in_place_of(
            element.attribute("open").unwrap_or("("),
            element.tag.clone(),
        ),
        // So that 2½ is not `21/2`.
        "mfrac" if prose.text().ends_with(|c: char| c.is_ascii_digit()) => prose.end_word(),
        "sup" => prose.add_unspelt("^"),
        "sub" => prose.add_unspelt("_"),
        "mspace" | "mtd" => prose.end_word(),
        _ => {}
    }
    is_operand = (is_operand || element.name == "msqrt") && !element.is_void;
    let is_bracketed = is_operand && !is_one_term(tree, node);
    if is_bracketed {
        prose.add_in_place_of("(", element.tag.clone());
    }
    Open {
        element,
        end: tree.subtree(node).end,
        children: 0,
        is_bracketed,
    }
}

/// What is written before the child with this index.
fn sign_before(parent: &Element, child: usize) -> Option<&'static str> {
    match (parent.name.as_str(), child) {
        ("msup", 1) | ("msubsup" | "munderover", 2) => Some("^"),
        ("msub" | "munder" | "msubsup" | "munderover", 1) => Some("_"),
        ("mfrac", 1) if is_binomial(parent) => Some(","),
        ("mfrac", 1) => Some("/"),
        ("mroot", 1) => Some("^(1/"),
        ("mfenced", 1..) => Some(","),
        ("mtable", 1..) => Some(";"),
        _ => None,
    }
}

fn is_one_term(tree: &Tree, node: usize) -> bool {
    tree.short_text(node).is_some_and(|text| {
        let mut texts = tree.subtree(node).filter_map(|node| tree.text(node));
        texts.any(|run| run.value.trim() == text)
    })
}

/// Writes what an attribute says of a formula that has no text, such as a picture.
fn write_description(prose: &mut Prose<'_>, tree: &Tree, formula: usize) {
    for (_, element) in tree.elements(tree.subtree(formula)) {
        let names = ["alttext", "alt", "aria-label"].into_iter();
        let mut descriptions = names.filter_map(|name| element.attribute(name));
        if let Some(description) = descriptions.find(|text| !text.trim().is_empty()) {
            prose.add_in_place_of(description, element.tag.clone());
            return;
        }
    }
    if let Some(element) = tree.element(formula) {
        prose.add_in_place_of(STAND_IN, element.tag.clone());
    }
}

/// The formulas that a text has in TeX, between `\(` and `\)`, `\[` and `\]`, or `$$` and `$$`.
pub fn tex_ranges(text: &str) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    let mut cursor = 0;
    while let Some(distance) = text[cursor..].find(['\\', '$']) {
        let start = cursor + distance;
        let closing = match text.get(start..start + 2) {
            Some("\\(") => "\\)",
            Some("\\[") => "\\]",
            Some("$$") => "$$",
            _ => {
                cursor = start + 1;
                continue;
            }
        };
        let inside = start + 2;
        let Some(length) = text[inside..].find(closing) else {
            break;
        };
        cursor = inside + length + closing.len();
        ranges.push(start..cursor);
    }
    ranges
}
