//! A Word file's styles, with what each inherits.

use std::collections::HashMap;

use super::properties::{Look, Properties, Role};
use crate::error::Result;
use crate::formats::xml::Nodes;

/// No more of a style's ancestors are asked, so a circle of styles ends.
const MAX_ANCESTORS: usize = 32;

/// Word's own indent for the styles of further paragraphs in a list item.
const LIST_INDENT: isize = 720;

#[derive(Default)]
pub struct Styles {
    by_id: HashMap<String, Properties>,
}

/// A style as the file defines it.
#[derive(Default)]
struct Definition {
    id: String,
    name: String,
    parent: Option<String>,
    properties: Properties,
}

impl Definition {
    fn own_properties(&self) -> Properties {
        let by_name = built_in(&self.name);
        // A title stands above all headings, even if it has the outline level of one.
        // And a note's mark is raised, but is more than raised text.
        if by_name.role == Some(Role::Title) || by_name.look == Some(Look::NoteMark) {
            return by_name.inheriting(self.properties);
        }
        self.properties.inheriting(by_name)
    }
}

impl Styles {
    pub fn read(xml: &str) -> Result<Self> {
        let definitions = read_definitions(xml)?;
        let own: HashMap<_, _> = definitions
            .iter()
            .map(|style| (style.id.as_str(), (style, style.own_properties())))
            .collect();

        let mut by_id = HashMap::new();
        for (&id, &(mut style, mut properties)) in &own {
            for _ in 0..MAX_ANCESTORS {
                let Some(&(parent, inherited)) = style.parent.as_deref().and_then(|id| own.get(id))
                else {
                    break;
                };
                properties = properties.inheriting(inherited);
                style = parent;
            }
            by_id.insert(id.to_owned(), properties);
        }
        Ok(Self { by_id })
    }

    /// A style that the file uses without defining it is taken for the built-in one of that name.
    pub fn get(&self, id: &str) -> Properties {
        self.by_id.get(id).copied().unwrap_or_else(|| built_in(id))
    }
}

fn read_definitions(xml: &str) -> Result<Vec<Definition>> {
    let mut definitions: Vec<Definition> = Vec::new();
    let mut nodes = Nodes::new(xml);
    while let Some(element) = nodes.read_element()? {
        if element.name() == "style" {
            definitions.push(Definition {
                id: element.get("styleId").unwrap_or_default(),
                ..Definition::default()
            });
        }
        let Some(style) = definitions.last_mut() else {
            continue;
        };
        match element.name() {
            "name" => style.name = element.get("val").unwrap_or_default(),
            "basedOn" => style.parent = element.get("val"),
            "pPrChange" | "rPrChange" => {
                nodes.finish_element()?;
            }
            _ => style.properties.set(&element),
        }
    }
    Ok(definitions)
}

/// What the name of a style of Word, LibreOffice or pandoc implies. Files store these names in
/// English, whatever language the program shows them in.
fn built_in(name: &str) -> Properties {
    let name = name.to_lowercase().replace(' ', "");
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let number: Option<usize> = name[stem.len()..].parse().ok();

    let mut properties = Properties::default();
    match (stem, number) {
        ("heading", Some(level @ 1..=9)) => properties.role = Some(Role::Heading(level)),
        ("title", None) => properties.role = Some(Role::Title),
        // These are often based on the title.
        ("subtitle" | "author" | "date", None) => properties.role = Some(Role::Body),
        ("toc" | "contents" | "index", Some(_))
        | ("tocheading" | "contentsheading" | "indexheading" | "tableoffigures", None) => {
            properties.is_left_out = Some(true);
        }
        ("footnotereference" | "endnotereference" | "footnoteanchor" | "endnoteanchor", None) => {
            properties.look = Some(Look::NoteMark);
        }
        ("sourcecode", None) => properties.role = Some(Role::Code),
        ("verbatimchar" | "htmlcode" | "sourcetext", None) => properties.look = Some(Look::Code),
        ("listparagraph" | "listcontinue", None) => properties.indent = Some(LIST_INDENT),
        _ => {}
    }
    properties
}
