//! What is never cut: words, addresses, paths, code and formulas.

use super::ruling::Ruling;
use crate::text::characters::takes_no_space;
use crate::text::pattern::Pattern;
use crate::text::words::split_at_whitespace;

/// Delimiters that are further apart, in bytes, are unlikely to be a pair.
const MAX_NOTATION_LENGTH: usize = 200;

/// Two words with punctuation between them, where only the space is missing.
static RUN_ON: Pattern = Pattern::new(
    r#"^["'(«]* \p{L}[\p{L}\p{M}\u{200c}']+ ["')»]?
       (?: (?:[,;:،؛]|[!?؟]+)["'«»]?\(? | \.["']?\(?\p{Lu} | \.["'«»] )
       (?: [\p{Ll}']* \p{L}?[\p{Ll}']* | [\p{Lo}\p{M}\u{200c}]+ ) [[:punct:]،؛؟»]*$"#,
);

static URL: Pattern = Pattern::new(r"(?:[a-z]+://|www\.)[^\ —\u{3001}-\u{303f}\u{ff01}-\u{ff5e}]+");

/// What is one piece although it has spaces. A group, if one matches, leaves out the context.
static NOTATION: Pattern = Pattern::new(
    r#"  (?:^|[\ ("]) ( `[^`\ ](?:[^`]*[^`\ ])?` )  # code
       | ( \$\$[^$]+\$\$ | \\\((?:[^\ \\]|\\[^\ (])*(?:\ [^\ \\]*)*\\\) )  # TeX
       | (?:^|[\ ("]) ( \$[^$\ ](?:[^$]*[^$\ (])?\$ ) (?:$|[\ [:punct:]])
       | [A-Za-z0-9_] (?: \( (?:[^()]|\([^()]*\))* \) | \[[^\[\]]*\] )  # a call or an index
       | \\[A-Za-z]+ (?:\ [A-Z(][A-Za-z0-9)]*)+ \\  # a folder on Windows"#,
);

static OPERATOR: Pattern = Pattern::new(r"\ (?:[=<>+×÷±≤≥≈≠^]|[=!<>]=)\ ");

/// Forbids cuts between two spaces, other than where prose does without a space.
pub fn keep_words(text: &str, rulings: &mut [Ruling]) {
    for range in split_at_whitespace(text) {
        let word = &text[range.clone()];
        let is_run_on = has_inner_punctuation(word) && RUN_ON.is_match(word);
        for (index, _) in word.char_indices().skip(1) {
            let (before, after) = word.split_at(index);
            if !is_run_on && !is_seam(before, after) {
                rulings[range.start + index] = Ruling::NoCut;
            }
        }
    }
}

fn has_inner_punctuation(word: &str) -> bool {
    word.trim_end_matches(|c: char| c.is_ascii_punctuation())
        .contains(['.', ',', ';', ':', '!', '?', '،', '؛', '؟'])
}

/// Whether a dash, an ellipsis or a script without spaces lies on either side.
fn is_seam(before: &str, after: &str) -> bool {
    const PAUSES: [&str; 6] = ["—", "―", "–", "--", "…", "..."];
    if before.ends_with(takes_no_space) || after.starts_with(takes_no_space) {
        return true;
    }
    PAUSES.iter().any(|pause| {
        let sides = match (before.strip_suffix(pause), after.strip_prefix(pause)) {
            (Some(left), _) => Some((left, after)),
            (_, Some(right)) => Some((before, right)),
            _ => None,
        };
        sides.is_some_and(|(left, right)| {
            let is_range = left.ends_with(char::is_numeric) && right.starts_with(char::is_numeric);
            // What starts with a dash may be an option, as `--help` is.
            !left.is_empty() && !is_range
        })
    })
}

/// Forbids cuts in URLs, code and formulas, as far as plain text shows them.
pub fn keep_notation(text: &str, rulings: &mut [Ruling]) {
    for url in URL.find_iter(text) {
        rulings[url.start() + 1..url.end()].fill(Ruling::NoCut);
    }
    for groups in NOTATION.captures_iter(text) {
        if let Some(piece) = groups.iter().flatten().last()
            && piece.len() <= MAX_NOTATION_LENGTH
        {
            rulings[piece.start() + 1..piece.end()].fill(Ruling::NoCut);
        }
    }
    for operator in OPERATOR.find_iter(text) {
        rulings[operator.start()..=operator.end()].fill(Ruling::NoCut);
    }
}
