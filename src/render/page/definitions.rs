//! The short definitions of relations that the page shows.

/// A lower-case name, a tab and a definition on each line.
const DEFINITIONS: &str = include_str!("../../../data/relations/definitions.tsv");

/// The definition of a label, whatever its case. A label that is not listed takes the definition of
/// its last word that is.
pub fn definition(label: &str) -> Option<&'static str> {
    let label = label.to_lowercase();
    look_up(&label).or_else(|| label.rsplit(['-', ' ']).find_map(look_up))
}

fn look_up(name: &str) -> Option<&'static str> {
    DEFINITIONS
        .lines()
        .find_map(|line| line.strip_prefix(name)?.strip_prefix('\t'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_relation_of_the_shipped_models_is_defined() {
        let maps = [
            include_str!("../../../data/relations/gum.tsv"),
            include_str!("../../../data/relations/scidtb.tsv"),
        ];
        let undefined: Vec<&str> = maps
            .into_iter()
            .flat_map(str::lines)
            .filter_map(|line| line.split_once('\t'))
            .map(|(label, _class)| label)
            .filter(|label| !label.eq_ignore_ascii_case("root"))
            .filter(|label| definition(label).is_none())
            .collect();
        assert_eq!(undefined, Vec::<&str>::new());
    }
}
