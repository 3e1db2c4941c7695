//! Bracketed trees, as in the RST Discourse Treebank.

use std::fmt::Write;

use super::escape::{escape, guard_end, one_line, unescape};
use crate::error::{Error, Result, invalid};
use crate::limits::Limits;
use crate::text::{Builder, line_at};
use crate::tree::{Analysis, Constituents, Extras, ParagraphMark, Role};

/// Deeper nodes are not indented further, or a book's file would grow with the square of its length.
const MOST_INDENT: usize = 200;

#[derive(Default)]
struct Node {
    offset: usize,
    role: Option<Role>,
    label: Option<String>,
    /// The `leaf` or `span` numbers that the file gives.
    stated: Option<(usize, usize)>,
    edu: Option<usize>,
    children: Vec<usize>,
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn error(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        invalid!("line {}: {cause}", line_at(self.text, offset))
    }

    /// What is left, after white space and the `//TT_ERR` of two RST-DT files.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        let rest = rest.strip_prefix("//TT_ERR").map_or(rest, str::trim_start);
        self.at = self.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn word(&mut self) -> &'a str {
        let word = self
            .rest()
            .split(|c: char| !c.is_ascii_alphanumeric())
            .next()
            .unwrap_or_default();
        self.at += word.len();
        word
    }

    /// The rest of a bracket that holds no others.
    fn value(&mut self) -> Result<&'a str> {
        let (value, _) = self.text[self.at..]
            .split_once(')')
            .filter(|(value, _)| !value.contains('('))
            .ok_or_else(|| self.error(self.at, "a bracket is not closed"))?;
        self.at += value.len() + 1;
        Ok(value.trim())
    }

    /// Text is not escaped, so it ends only at a closing mark that a bracket follows.
    fn edu(&mut self) -> Result<&'a str> {
        let marks = [
            ("_!", "_!"),
            ("<s><EDU>", "</EDU></s>"),
            ("<EDU>", "</EDU>"),
            ("<s>", "</s>"),
        ];
        let (_, close) = marks
            .into_iter()
            .find(|(open, _)| self.eat(open))
            .ok_or_else(|| self.error(self.at, "text must start with _!"))?;
        let rest = &self.text[self.at..];
        let ends = |&(end, _): &(usize, &str)| {
            let after = rest[end + close.len()..].trim_start().strip_prefix(')');
            after.is_some_and(|after| {
                after.trim_start().starts_with([')', '(', '/']) || after.trim().is_empty()
            })
        };
        let end = rest
            .match_indices(close)
            .find(ends)
            .map(|(end, _)| end)
            .filter(|&end| !rest[..end].contains("(text _!"));
        let end = end.ok_or_else(|| {
            self.error(self.at, format_args!("the text does not end with {close})"))
        })?;
        self.at += end + close.len();
        self.eat(")");
        Ok(if close == "_!" {
            &rest[..end]
        } else {
            rest[..end]
                .trim()
                .trim_start_matches("<s>")
                .trim_end_matches("</s>")
        })
    }
}

/// The file's nodes, children first.
fn scan(scanner: &mut Scanner<'_>, builder: &mut Builder, limits: &Limits) -> Result<Vec<Node>> {
    let (mut open, mut done): (Vec<Node>, Vec<Node>) = Default::default();
    while !scanner.rest().is_empty() {
        let offset = scanner.at;
        limits.check_depth(open.len().saturating_sub(1))?;
        if scanner.eat(")") {
            let node = open
                .pop()
                .ok_or_else(|| scanner.error(offset, "one closing bracket too many"))?;
            open.last_mut()
                .into_iter()
                .for_each(|parent| parent.children.push(done.len()));
            done.push(Node {
                role: node.role.filter(|_| !open.is_empty()),
                ..node
            });
            continue;
        }
        if !scanner.eat("(") {
            return Err(scanner.error(offset, "expected a bracket"));
        }
        match (&*scanner.word().to_lowercase(), open.last_mut()) {
            ("root", None) | ("nucleus", _) => open.push(Node {
                offset,
                role: Some(Role::Nucleus),
                ..Node::default()
            }),
            ("satellite", _) => open.push(Node {
                offset,
                role: Some(Role::Satellite),
                ..Node::default()
            }),
            ("leaf" | "span", Some(node)) => {
                let numbers: Vec<_> = scanner
                    .value()?
                    .split_whitespace()
                    .map_while(|number| number.parse().ok())
                    .collect();
                node.stated = numbers.first().copied().zip(numbers.last().copied());
            }
            ("rel2par", Some(node)) => {
                node.label = Some(unescape(scanner.value()?).trim().to_owned())
                    .filter(|label| !label.is_empty())
            }
            ("prom", Some(_)) => drop(scanner.value()?),
            ("text", Some(node)) if node.edu.is_none() => {
                node.edu = Some(builder.len());
                if !builder.push_marked(scanner.edu()?, unescape) {
                    return Err(scanner.error(offset, "an EDU has no text"));
                }
            }
            (word, _) => return Err(scanner.error(offset, format_args!("unexpected ({word}"))),
        }
    }
    open.last().map_or(Ok(done), |node| {
        Err(scanner.error(node.offset, "this node is never closed"))
    })
}

pub fn read(text: &str, limits: &Limits, warnings: &mut Vec<String>) -> Result<Analysis> {
    let (mut scanner, mut builder) = (Scanner { text, at: 0 }, Builder::default());
    let nodes = scan(&mut scanner, &mut builder, limits)?;
    let (mut view, mut built) = (
        Constituents::leaves(builder.len()),
        Vec::with_capacity(nodes.len()),
    );
    let mut misnumbered = None;
    for node in &nodes {
        let fault = |cause: &str| scanner.error(node.offset, cause);
        let children = || {
            node.children
                .iter()
                .map(|&child| (built[child], &nodes[child]))
        };
        let nuclei = children()
            .filter(|(_, child)| child.role == Some(Role::Nucleus))
            .count();
        let id = match (node.edu, &node.children[..]) {
            (Some(edu), []) => edu,
            (Some(_), _) => return Err(fault("a node has both text and children")),
            (None, []) => return Err(fault("a node has neither text nor children")),
            (None, &[only]) => built[only],
            _ if nuclei == 0 => return Err(fault("a node has no nucleus")),
            _ => {
                let part = |(id, child): (usize, &Node)| match (
                    child.role.unwrap_or(Role::Nucleus),
                    &child.label,
                ) {
                    (Role::Nucleus, _) if nuclei == 1 => Ok((id, Role::Nucleus, None)),
                    (role, Some(label)) => Ok((id, role, Some(label.clone()))),
                    (_, None) => Err(scanner.error(child.offset, "a node has no rel2par")),
                };
                let parts = children().map(part).collect::<Result<_>>()?;
                view.join(parts)
            }
        };
        if node
            .stated
            .is_some_and(|stated| stated != (view.nodes[id].first + 1, view.nodes[id].last + 1))
        {
            misnumbered.get_or_insert(node.offset);
        }
        built.push(id);
    }
    warnings.extend(misnumbered.map(|offset| {
        scanner
            .error(
                offset,
                "EDU numbers disagree with the leaves, which are used",
            )
            .to_string()
    }));
    let document = builder.finish();
    let extras = Extras {
        paragraph_mark: document.paragraphs.as_ref().map(|_| ParagraphMark::End),
        ..Extras::default()
    };
    Ok(Analysis {
        document,
        tree: Some(view.tree()),
        extras,
    })
}

pub fn write(analysis: &Analysis, view: &Constituents) -> String {
    let marks = (analysis.extras.paragraph_mark == Some(ParagraphMark::End))
        .then(|| analysis.document.positions());
    let (mut out, mut open) = (String::new(), 0);
    let indent = |depth: usize| "  ".repeat(depth.min(MOST_INDENT));
    let close = |out: &mut String, depths: std::ops::Range<usize>| {
        depths
            .rev()
            .for_each(|depth| *out += &(indent(depth) + ")\n"))
    };
    for (index, depth) in view.preorder() {
        let node = &view.nodes[index];
        close(&mut out, depth..open);
        let _ = write!(out, "{}( {:?} ", indent(depth), node.role);
        let _ = if index < view.edus {
            write!(out, "(leaf {})", index + 1)
        } else {
            write!(out, "(span {} {})", node.first + 1, node.last + 1)
        };
        if node.parent.is_some() {
            let _ = write!(
                out,
                " (rel2par {})",
                escape(node.label(), |_, c| c == '(' || c == ')')
            );
        }
        if index < view.edus {
            let text = escape(
                &guard_end(&one_line(analysis.document.edu_text(index))),
                |before, c| before == Some('_') && c == '!',
            );
            let mark = if marks.as_ref().is_some_and(|positions| {
                positions.boundary_before(index + 1) == crate::text::Boundary::Paragraph
            }) {
                "<P>"
            } else {
                ""
            };
            let _ = write!(out, " (text _!{text}{mark}_!) )");
        }
        out.push('\n');
        open = depth + usize::from(index >= view.edus);
    }
    close(&mut out, 0..open);
    out
}
