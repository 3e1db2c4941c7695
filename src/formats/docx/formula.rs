//! Rewrites a formula of Office Math as MathML, so that it is read as one in a web page is.

use std::collections::HashMap;

use quick_xml::escape::partial_escape;

use super::properties::is_on;
use crate::error::Result;
use crate::formats::xml::{Element, Nodes};
use crate::text::pattern::Pattern;

/// What lies deeper is read as its text alone.
const MAX_DEPTH: usize = 64;

/// A number is one term, and so is each letter.
static TERM: Pattern = Pattern::new(r"[0-9]+ (?:[.,][0-9]+)? | (?s:.)\p{M}*");

/// It stands between a function and its argument.
const APPLY_FUNCTION: &str = "<mo>\u{2061}</mo>";

pub struct Formula {
    pub mathml: String,
    /// How many elements and characters it was made of.
    pub elements: usize,
}

/// Reads to the end of the open `oMath`. It keeps nothing of what follows its first `room` elements.
pub fn read_formula(nodes: &mut Nodes<'_>, is_displayed: bool, room: usize) -> Result<Formula> {
    let mut reader = FormulaReader {
        nodes,
        elements: 0,
        room,
    };
    let contents = reader.read_parts(0)?.all();
    let display = if is_displayed { "block" } else { "inline" };
    Ok(Formula {
        mathml: format!("<math display={display}>{contents}</math>"),
        elements: reader.elements,
    })
}

struct FormulaReader<'a, 'xml> {
    nodes: &'a mut Nodes<'xml>,
    elements: usize,
    room: usize,
}

impl<'xml> FormulaReader<'_, 'xml> {
    /// Reads to the end of the innermost open element.
    fn read_parts(&mut self, depth: usize) -> Result<Parts> {
        let mut parts = Parts::default();
        while let Some(element) = self.read_child()? {
            let name = element.name();
            let mathml = match name {
                _ if name.ends_with("Pr") => {
                    self.read_properties(&mut parts)?;
                    continue;
                }
                "del" | "moveFrom" => {
                    self.nodes.finish_element()?;
                    continue;
                }
                "t" => self.read_terms(parts.is_set("nor"))?,
                _ if depth >= MAX_DEPTH => self.read_terms(true)?,
                _ => self.read_parts(depth + 1)?.into_mathml(name),
            };
            parts.children.push((name.to_owned(), mathml));
        }
        Ok(parts)
    }

    fn read_child(&mut self) -> Result<Option<Element<'xml>>> {
        self.elements += 1;
        if self.elements > self.room {
            return Ok(None);
        }
        self.nodes.read_child()
    }

    fn read_properties(&mut self, parts: &mut Parts) -> Result<()> {
        while let Some(element) = self.read_child()? {
            let value = match element.name() {
                "nor" | "show" => is_on(&element).to_string(),
                _ => element.get("val").unwrap_or_default(),
            };
            parts.properties.insert(element.name().to_owned(), value);
            self.nodes.finish_element()?;
        }
        Ok(())
    }

    fn read_terms(&mut self, is_words: bool) -> Result<String> {
        let text = self.nodes.finish_element()?;
        self.elements += text.len();
        let fits = self.elements <= self.room;
        Ok(if fits {
            terms(&text, is_words)
        } else {
            String::new()
        })
    }
}

/// The children of one element.
#[derive(Default)]
struct Parts {
    /// The name and the MathML of each.
    children: Vec<(String, String)>,
    /// The values in its element of properties, by name.
    properties: HashMap<String, String>,
}

impl Parts {
    fn is_set(&self, property: &str) -> bool {
        self.properties
            .get(property)
            .is_some_and(|value| value == "true")
    }

    /// The sign that a property gives.
    fn sign(&self, property: &str, default: &str) -> String {
        let sign = self
            .properties
            .get(property)
            .map_or(default, String::as_str);
        format!("<mo>{}</mo>", partial_escape(sign))
    }

    fn all(&self) -> String {
        self.children
            .iter()
            .map(|(_, mathml)| mathml.as_str())
            .collect()
    }

    fn each(&self, wanted: &str) -> Vec<&str> {
        let named = self.children.iter().filter(|(name, _)| name == wanted);
        named.map(|(_, mathml)| mathml.as_str()).collect()
    }

    /// The child of this name, as one element.
    fn row(&self, name: &str) -> String {
        format!("<mrow>{}</mrow>", self.each(name).concat())
    }

    fn has(&self, name: &str) -> bool {
        self.each(name).iter().any(|mathml| !mathml.is_empty())
    }

    fn element(&self, tag: &str, names: &[&str]) -> String {
        let rows: String = names.iter().map(|name| self.row(name)).collect();
        format!("<{tag}>{rows}</{tag}>")
    }

    /// `base` with those of its two scripts that are not empty.
    fn with_scripts(&self, base: &str) -> String {
        let (sub, sup) = (self.row("sub"), self.row("sup"));
        match (self.has("sub"), self.has("sup")) {
            (true, true) => format!("<msubsup>{base}{sub}{sup}</msubsup>"),
            (true, false) => format!("<msub>{base}{sub}</msub>"),
            (false, true) => format!("<msup>{base}{sup}</msup>"),
            (false, false) => base.to_owned(),
        }
    }

    /// `name` is that of the element that these are the children of.
    fn into_mathml(self, name: &str) -> String {
        match name {
            "f" if self
                .properties
                .get("type")
                .is_some_and(|kind| kind == "noBar") =>
            {
                format!(
                    "<mfrac linethickness=0>{}{}</mfrac>",
                    self.row("num"),
                    self.row("den")
                )
            }
            "f" => self.element("mfrac", &["num", "den"]),
            "sSub" | "sSup" | "sSubSup" => self.with_scripts(&self.row("e")),
            "sPre" => self.with_scripts("<mrow></mrow>") + &self.row("e"),
            "nary" => self.with_scripts(&self.sign("chr", "∫")) + &self.row("e"),
            "rad" if self.has("deg") => self.element("mroot", &["e", "deg"]),
            "rad" => self.element("msqrt", &["e"]),
            "limLow" => self.element("munder", &["e", "lim"]),
            "limUpp" => self.element("mover", &["e", "lim"]),
            "func" => self.row("fName") + APPLY_FUNCTION + &self.row("e"),
            "acc" => self.row("e") + &self.sign("chr", "\u{302}"),
            "bar" => self.row("e") + "<mo>\u{305}</mo>",
            "d" => {
                let inside = self.each("e").join(&self.sign("sepChr", "|"));
                self.sign("begChr", "(") + &inside + &self.sign("endChr", ")")
            }
            "m" => format!("<mtable>{}</mtable>", self.all()),
            "mr" => format!(
                "<mtr><mtd>{}</mtd></mtr>",
                self.each("e").join("</mtd><mtd>")
            ),
            "eqArr" => format!(
                "<mtable><mtd>{}</mtd></mtable>",
                self.each("e").join("</mtd><mtd>")
            ),
            "phant" if self.properties.contains_key("show") && !self.is_set("show") => {
                String::new()
            }
            _ => self.all(),
        }
    }
}

/// `is_words` says that the text is ordinary words, and so one term.
fn terms(text: &str, is_words: bool) -> String {
    if is_words {
        return format!("<mtext>{}</mtext>", partial_escape(text));
    }
    let term = |term: &str| match term.trim() {
        "" => "<mspace/>".to_owned(),
        term => format!("<mi>{}</mi>", partial_escape(term)),
    };
    TERM.find_iter(text)
        .map(|found| term(found.as_str()))
        .collect()
}
