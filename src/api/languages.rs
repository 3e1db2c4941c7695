//! The warning about a text in a language that the model does not know.

use std::sync::LazyLock;

use crate::model::folder::{BUILT_IN, ModelFiles};
use crate::model::summary::Summary;
use crate::text::language;

struct KnownLanguages {
    model: &'static str,
    languages: Vec<String>,
}

static OF_BUILT_IN_MODELS: LazyLock<Vec<KnownLanguages>> = LazyLock::new(|| {
    let known = BUILT_IN.iter().map(|model| {
        let summary = Summary::read(ModelFiles::BuiltIn(model));
        KnownLanguages {
            model: model.name,
            languages: summary.expect("a built-in config is whole").about.languages,
        }
    });
    known.collect()
});

/// `None` unless the text is plainly in none of `languages`. It names a built-in model that knows
/// the text's language, if there is one.
pub fn warning(text: &str, languages: &[String]) -> Option<String> {
    let language = language::foreign(text, languages)?;
    let mut warning = format!(
        "this looks like {language}, and the model is for {}; expect a poor result",
        languages.join(", ")
    );
    let better = OF_BUILT_IN_MODELS
        .iter()
        .find(|known| known.languages.iter().any(|name| name == language));
    if let Some(better) = better {
        warning += &format!(", or use --model {}", better.model);
    }
    Some(warning)
}
