//! Each switch of a recipe changes the features of the trained model as it says, and no others.

use std::collections::BTreeSet;

use super::helpers::{Trained, recipe_with_layout};
use crate::linear::learners::crf::LINK_TEMPLATE;
use crate::linear::model::LinearModel;
use crate::linear::settings::{Group, Segmenter, Settings};
use crate::model::method::Method;

/// A stored feature's name, in its parts.
struct Feature<'a> {
    subject: &'a str,
    template: &'a str,
    /// Its last part, which is its context if it has one.
    last: &'a str,
}

fn train(method: Method, settings: Settings) -> LinearModel {
    Trained::new(recipe_with_layout(method, settings)).model()
}

/// Those of all the tables whose names start with `prefix`.
fn features<'a>(model: &'a LinearModel, prefix: &str) -> Vec<Feature<'a>> {
    let tables = model.tables.iter();
    let chosen = tables.filter(|(name, _)| name.starts_with(prefix));
    let mut features = Vec::new();
    for name in chosen.flat_map(|(_, table)| table.index.names()) {
        let parts: Vec<&str> = name.split('\t').collect();
        features.push(Feature {
            subject: parts[0],
            template: parts[1],
            last: parts[parts.len() - 1],
        });
    }
    features
}

fn templates<'a>(model: &'a LinearModel, prefix: &str) -> BTreeSet<&'a str> {
    let features = features(model, prefix);
    features.iter().map(|feature| feature.template).collect()
}

const DOMINANCE_TEMPLATES: [&str; 6] = [
    "governing side",
    "link",
    "link and tags",
    "link and governor",
    "governor",
    "governed",
];

/// The types that a feature draws on, by section 4.1 of the paper.
fn li_types(feature: &Feature<'_>) -> Vec<Group> {
    let own_type = match feature.template {
        "bias" => None,
        "first word" | "first words" | "first words of both" => Some(Group::Word),
        "last word" | "last words" | "last words of both" => Some(Group::Word),
        "first tag" | "first tags" | "first tags of both" => Some(Group::Pos),
        "place in sentence" | "place in document" | "edges" => Some(Group::Position),
        other if other.contains("paragraph") || other == "EDUs apart" => Some(Group::Position),
        "words" => Some(Group::Length),
        "top function" | "top functions of both" | "top tag" => Some(Group::Syntactic),
        "governor's tag" => Some(Group::Syntactic),
        other if DOMINANCE_TEMPLATES.contains(&other) => Some(Group::Syntactic),
        other if other.ends_with("in common") => Some(Group::Semantic),
        other => panic!("{other} is of no type"),
    };
    let context_type = feature.last.ends_with("within").then_some(Group::Position);
    own_type.into_iter().chain(context_type).collect()
}

/// The groups that a feature draws on, by table 1 of the paper.
fn joty_groups(feature: &Feature<'_>) -> Vec<Group> {
    let own_group = match feature.template {
        "bias" | LINK_TEMPLATE => None,
        "share of units" | "share of words" | "units before" | "units after" | "edges"
        | "words" | "within" | "left against right" => Some(Group::Organisation),
        other if other.starts_with("first ") || other.starts_with("last ") => Some(Group::NGrams),
        other if DOMINANCE_TEMPLATES.contains(&other) => Some(Group::Dominance),
        "subtree" => Some(Group::Substructure),
        other => panic!("{other} is in no group"),
    };
    let is_context = ["previous", "next"].contains(&feature.subject);
    let context_group = is_context.then_some(Group::Context);
    own_group.into_iter().chain(context_group).collect()
}

fn assert_leaves_out_each(
    method: Method,
    all: &[Group],
    groups_of: fn(&Feature<'_>) -> Vec<Group>,
) {
    let each_alone = all.iter().map(|&group| vec![group]);
    for without in each_alone.chain([Vec::new(), all.to_vec()]) {
        let settings = Settings {
            without: without.clone(),
            ..Settings::default()
        };
        let model = train(method, settings);
        let used: Vec<Group> = features(&model, "relations")
            .iter()
            .flat_map(groups_of)
            .collect();
        for group in all {
            assert_eq!(
                used.contains(group),
                !without.contains(group),
                "{group:?} without {without:?}"
            );
        }
    }
}

#[test]
fn without_removes_just_the_named_types_of_lis_features() {
    use Group::{Length, Pos, Position, Semantic, Syntactic, Word};
    let types = [Word, Pos, Position, Length, Syntactic, Semantic];
    assert_leaves_out_each(Method::Li2014, &types, li_types);
}

#[test]
fn without_removes_just_the_named_groups_of_jotys_features() {
    use Group::{Context, Dominance, NGrams, Organisation, Substructure};
    let groups = [Organisation, NGrams, Dominance, Context, Substructure];
    assert_leaves_out_each(Method::Joty2012, &groups, joty_groups);
}

#[test]
fn the_methods_without_groups_refuse_to_leave_one_out() {
    for method in [
        Method::Wang2017,
        Method::Sagae2009,
        Method::Morey2018,
        Method::Neural,
    ] {
        for group in [Group::Word, Group::NGrams] {
            let settings = Settings {
                without: vec![group],
                ..Settings::default()
            };
            assert!(settings.check(method).is_err(), "{method} {group:?}");
        }
    }
}

#[test]
fn sagaes_segmenter_has_only_the_papers_features_and_other_methods_have_more() {
    let model = train(Method::Sagae2009, Settings::default());
    let extended_model = train(Method::Morey2018, Settings::default());
    let papers = templates(&model, "segmenter");
    let extended = templates(&extended_model, "segmenter");
    assert!(papers.contains("head is in this EDU"));
    for extra in [
        "phrases",
        "length so far",
        "shapes",
        "clusters",
        "word and head",
    ] {
        assert!(extended.contains(extra), "{extra}");
        assert!(!papers.contains(extra), "{extra}");
    }
}

#[test]
fn jotys_segmenter_has_relative_frequencies_and_no_n_grams_unless_asked() {
    let model = train(Method::Joty2012, Settings::default());
    let with_n_grams = Settings {
        segmenter: Some(Segmenter::JotyNGrams),
        ..Settings::default()
    };
    let n_gram_model = train(Method::Sagae2009, with_n_grams);
    let papers = templates(&model, "segmenter");
    let with_n_grams = templates(&n_gram_model, "segmenter");
    for n_gram in ["word", "words", "tags", "three tags after"] {
        assert!(with_n_grams.contains(n_gram), "{n_gram}");
        assert!(!papers.contains(n_gram), "{n_gram}");
    }
    let mut weighted = model.tables["segmenter"].index.names();
    assert!(weighted.any(|name| name == "-1\theads 1+1\t1.0"));
}

#[test]
fn dense_gives_features_weights_for_relations_that_they_were_not_seen_with() {
    for method in [Method::Joty2012, Method::Morey2018] {
        let [sparse, dense] = [false, true].map(|dense| {
            let settings = Settings {
                dense,
                ..Settings::default()
            };
            let tables = train(method, settings).tables.into_iter();
            let of_relations = tables.filter(|(name, _)| name.starts_with("relations"));
            of_relations
                .map(|(_, table)| table.weights.values.len())
                .sum::<usize>()
        });
        assert!(dense > sparse, "{method}: {dense} against {sparse}");
    }
}
