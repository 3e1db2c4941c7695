//! Pictures that stand for a letter of the text, as an ornate initial does.

use super::element::Element;

/// A letter may come with an accent and an opening quote.
const MAX_CHARACTERS: usize = 3;

/// The letter, if the element is such a picture.
pub fn letter(element: &Element) -> Option<&str> {
    if element.name != "img" {
        return None;
    }
    let mut description = element.attribute("alt")?.trim();
    let is_initial = element.values("class").any(|class| {
        let class = class.to_ascii_lowercase();
        class.contains("drop") || class.contains("initial")
    });
    // Its description may be a phrase, as in "Ornate letter T".
    if is_initial {
        description = description.split_whitespace().next_back()?;
    }
    let letters = description.chars().filter(|c| c.is_alphabetic()).count();
    (letters == 1 && description.chars().count() <= MAX_CHARACTERS).then_some(description)
}
