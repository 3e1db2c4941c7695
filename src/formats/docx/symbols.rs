//! Fonts that show other signs than their codes name. In Symbol, an `m` is a μ.

/// What stands for a sign that is not known, so that it does not vanish.
pub const UNKNOWN: char = char::REPLACEMENT_CHARACTER;

/// Adobe's Symbol encoding, from code 0x20 and from 0xA0. The pieces of tall brackets are unknown.
const SYMBOL_LOW: &str = " !∀#∃%&∋()∗+,−./0123456789:;<=>?\
                          ≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_\
                          ‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼";
const SYMBOL_HIGH: &str = "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵\
                           ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓\
                           ◊⟨®©™∑�����������⟩∫";

/// The signs of Wingdings that Word's AutoCorrect and its forms put in a text.
#[rustfmt::skip]
const WINGDINGS: &[(u8, char)] = &[
    (0x20, ' '), (0x28, '☎'), (0x2a, '✉'), (0x4a, '☺'), (0x4b, '😐'), (0x4c, '☹'), (0x6c, '●'),
    (0x6e, '■'), (0x6f, '□'), (0x71, '❑'), (0x78, '☒'), (0x9f, '•'), (0xa7, '▪'), (0xa8, '☐'),
    (0xab, '★'), (0xd8, '➢'), (0xdf, '←'), (0xe0, '→'), (0xe1, '↑'), (0xe2, '↓'), (0xe7, '⬅'),
    (0xe8, '➔'), (0xf0, '⇨'), (0xf3, '⬄'), (0xfb, '✗'), (0xfc, '✓'), (0xfd, '☒'), (0xfe, '☑'),
];

/// Word moves the codes of such fonts to the private use area, by this much.
const PRIVATE_OFFSET: u32 = 0xf000;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Font {
    /// Its codes are Unicode's.
    #[default]
    Ordinary,
    Symbol,
    Wingdings,
    OtherPictures,
}

impl Font {
    pub fn named(name: &str) -> Self {
        match name.to_lowercase().as_str() {
            "symbol" | "symbolmt" | "symbol mt" => Self::Symbol,
            "wingdings" => Self::Wingdings,
            "wingdings 2" | "wingdings 3" | "webdings" => Self::OtherPictures,
            _ => Self::Ordinary,
        }
    }

    /// What it shows for a character.
    pub fn shows(self, c: char) -> char {
        let code = u32::from(c);
        let private = code.checked_sub(PRIVATE_OFFSET);
        let Ok(byte) = u8::try_from(private.unwrap_or(code)) else {
            return c;
        };
        let sign = match self {
            Self::Ordinary => return c,
            _ if byte <= b' ' => Some(char::from(byte)),
            Self::Symbol if byte < 0xa0 => SYMBOL_LOW.chars().nth(usize::from(byte - 0x20)),
            Self::Symbol => SYMBOL_HIGH.chars().nth(usize::from(byte - 0xa0)),
            Self::Wingdings => WINGDINGS
                .iter()
                .find(|entry| entry.0 == byte)
                .map(|entry| entry.1),
            Self::OtherPictures => None,
        };
        sign.unwrap_or(UNKNOWN)
    }

    /// The same for the code of a `sym` element. In an ordinary font, the offset means nothing.
    pub fn shows_code(self, code: u32) -> char {
        let is_moved = self == Self::Ordinary && code >> 8 == PRIVATE_OFFSET >> 8;
        let code = if is_moved {
            code - PRIVATE_OFFSET
        } else {
            code
        };
        let c = char::from_u32(code).filter(|c| !c.is_control());
        c.map_or(UNKNOWN, |c| self.shows(c))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_of_the_symbol_table_is_in_its_place() {
        let codes = [
            0x3f, 0x57, 0x6d, 0x7e, 0xa3, 0xb3, 0xbf, 0xd6, 0xdf, 0xe5, 0xf2, 0xff,
        ];
        let shown = codes.map(|code| Font::Symbol.shows_code(PRIVATE_OFFSET + code));
        assert_eq!(String::from_iter(shown), "?Ωμ∼≤≥↵√⇓∑∫�");
        assert_eq!(Font::Symbol.shows('m'), 'μ');
        assert_eq!(Font::Symbol.shows('μ'), 'μ');
    }
}
