//! Finds what site generators write in braces. Braces in a sentence, as in `the set {.5, .7}`, are
//! the author's.

use std::ops::Range;

use crate::text::pattern::Pattern;

static BRACES: Pattern = Pattern::new(
    r#" (?<tag>
            \{\{[<%] [^{}]* \}\} | \{% [^{}]* %\}  # Hugo and Liquid
          | \{/\* [^{}]* \*/\}  # a comment in MDX
        )
      | (?<variable> \{\{ [^{}]* \}\} )
      | \{ :? \ * (?: (?: [\#.][\w:.-]+ | [\w-]+=(?:"[^"{}\n]*"|[^\s"{}]+) ) \ * )+ \}  # attributes
      | \{: \ * [a-z:_-]+ \ * \} | \{-\}"#,
);

/// The template tags that enclose something other than prose.
const HIDING_TAGS: [&str; 4] = ["highlight", "comment", "mermaid", "katex"];

pub enum Braces {
    /// It is no text.
    Hidden(Range<usize>),
    /// It stands for words in a sentence. It is read as it is written, and not as Markdown.
    Variable(Range<usize>),
}

pub fn has_any(source: &str) -> bool {
    BRACES.is_match(source)
}

/// `literals` are the ranges of code and formulas, in which braces are only braces.
pub fn find(source: &str, literals: &[Range<usize>]) -> Vec<Braces> {
    let mut found = Vec::new();
    let mut hidden_from = None;
    for captures in BRACES.captures_iter(source) {
        let braces = captures.get_match();
        let range = braces.range();
        let next = literals.partition_point(|literal| literal.end <= range.start);
        if (literals.get(next)).is_some_and(|literal| literal.contains(&range.start)) {
            continue;
        }
        if captures.name("variable").is_some() && !fills_line(source, &range) {
            found.push(Braces::Variable(range));
            continue;
        }
        let is_template = captures.name("tag").or(captures.name("variable")).is_some();
        if !is_template && !is_where_attributes_stand(source, &range) {
            continue;
        }
        found.push(Braces::Hidden(range.clone()));

        let name = tag_name(braces.as_str());
        let closed = name.strip_prefix("end").or(name.strip_prefix('/'));
        if HIDING_TAGS.contains(&name) {
            hidden_from = Some(range.end);
        } else if closed.is_some_and(|name| HIDING_TAGS.contains(&name))
            && let Some(start) = hidden_from.take()
        {
            found.push(Braces::Hidden(start..range.start));
        }
    }
    found
}

fn starts_line(source: &str, offset: usize) -> bool {
    let before = source[..offset].trim_end_matches([' ', '\t', '>']);
    before.is_empty() || before.ends_with('\n')
}

fn ends_line(source: &str, offset: usize) -> bool {
    let after = source[offset..].trim_start_matches([' ', '\t', '#']);
    after.is_empty() || after.starts_with(['\n', '\r'])
}

fn fills_line(source: &str, range: &Range<usize>) -> bool {
    starts_line(source, range.start) && ends_line(source, range.end)
}

/// They touch the element that they describe, or end its line. At the end of a line that is no
/// heading, `{.5}` and `{x=1}` are as likely a set.
fn is_where_attributes_stand(source: &str, range: &Range<usize>) -> bool {
    let braces = &source[range.clone()];
    let before = &source[..range.start];
    if before.ends_with([')', ']', '`', '*', '_', '>']) || braces.starts_with("{:") {
        return true;
    }
    if !ends_line(source, range.end) {
        return false;
    }
    let line = before.rsplit('\n').next().unwrap_or(before);
    let first = braces[1..].trim_start().strip_prefix(['#', '.']);
    let is_named = first.is_some_and(|name| name.starts_with(char::is_alphabetic));
    is_named || braces == "{-}" || line.trim_start().starts_with('#')
}

/// The first word in a template tag.
fn tag_name(tag: &str) -> &str {
    tag.split(|c: char| c.is_whitespace() || "{}<>%-".contains(c))
        .find(|word| !word.is_empty())
        .unwrap_or_default()
}
