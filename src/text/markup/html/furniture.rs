//! Knows a page's furniture, such as menus, adverts and comments, by its tags, roles and classes.

use super::element::Element;

const TAGS: &[&str] = &[
    "aside", "button", "dialog", "footer", "label", "menu", "nav", "search",
];

#[rustfmt::skip]
const ROLES: &[&str] = &[
    "alertdialog", "banner", "button", "complementary", "contentinfo", "dialog", "menu", "menubar",
    "navigation", "search", "tablist", "toolbar", "tooltip",
];

/// Words that sites put in the classes and ids of their furniture.
#[rustfmt::skip]
const WORDS: &[&str] = &[
    "ad", "ads", "banner", "byline", "carousel", "consent", "cookie", "cookies", "gallery", "gdpr",
    "login", "masthead", "menu", "meta", "modal", "nav", "navbar", "noprint", "pager", "popular",
    "popup", "promo", "rail", "replies", "signup", "skip", "slideshow", "tags", "toc", "toolbar",
    "tools", "trending",
];

/// The same, for the starts of words.
#[rustfmt::skip]
const PREFIXES: &[&str] = &[
    "advert", "breadcrumb", "comment", "disqus", "editsection", "footer", "navigation",
    "newsletter", "pagination", "recommend", "related", "share", "sharing", "sidebar", "social",
    "sponsor", "subscri",
];

/// After one of these a class describes its element's surroundings or topic, as in `has-sidebar`.
const QUALIFIERS: &[&str] = &["has", "with", "no", "and", "tag", "category"];

/// What a reader operates, or is shown from elsewhere. An article's own paragraphs have none.
const CONTROLS: &[&str] = &[
    "button", "form", "iframe", "input", "select", "textarea", "time",
];

pub fn is_control(element: &Element) -> bool {
    // A link that leads nowhere is worked by a script.
    let is_scripted = element
        .link()
        .is_some_and(|target| target == "#" || target.starts_with("javascript:"));
    element.is(CONTROLS) || element.has("role", &["button"]) || is_scripted
}

/// Whether its tag or its role says that it is furniture.
pub fn is_declared(element: &Element) -> bool {
    element.is(TAGS) || element.has("role", ROLES)
}

/// Whether a class or the id suggests that it is furniture.
pub fn is_named(element: &Element) -> bool {
    if element.is(&["html", "body", "main"]) {
        return false;
    }
    // The id of a heading, a term or a section is often made from its text, whatever that is about.
    let has_topic_as_id = element.heading_level().is_some()
        || element.is(&["dt", "tr"])
        || element.has("class", &["section"])
        || (element.name == "section" && !element.has("id", &["comments"]));
    element.values("class").any(names_furniture)
        || (!has_topic_as_id && element.values("id").any(names_furniture))
}

fn names_furniture(name: &str) -> bool {
    let words = split_words(name);
    words
        .split(' ')
        .take_while(|word| !QUALIFIERS.contains(word))
        .any(is_furniture_word)
}

fn is_furniture_word(word: &str) -> bool {
    let has_prefix = PREFIXES.iter().any(|prefix| word.starts_with(prefix));
    WORDS.contains(&word) || (has_prefix && !["commentary", "shared", "subscriber"].contains(&word))
}

/// `sideNav_item` gives `side nav item`.
fn split_words(name: &str) -> String {
    let mut words = String::new();
    let mut follows_small_letter = false;
    for c in name.chars() {
        let is_separator = !c.is_alphanumeric();
        if is_separator || (follows_small_letter && c.is_uppercase()) {
            words.push(' ');
        }
        if !is_separator {
            words.push(c.to_ascii_lowercase());
        }
        follows_small_letter = c.is_lowercase();
    }
    words
}
