//! Tests of Markdown's outline, of what it keeps whole, and of the syntax that it leaves out.

use std::ops::Range;

use fastrand::Rng;

use super::reader::from_markdown;
use crate::limits::Limits;
use crate::text::document::Document;
use crate::text::words::split_at_whitespace;

fn texts(document: &Document, ranges: impl IntoIterator<Item = Range<usize>>) -> Vec<String> {
    let text_of = |range: Range<usize>| document.text[range].trim().replace("\n\n", "¶");
    ranges.into_iter().map(text_of).collect()
}

/// `¶` stands between paragraphs. Each word must be spelt in the source as in the prose.
#[track_caller]
fn assert_prose(source: &str, expected: &str) {
    for source in [source.to_owned(), source.replace('\n', "\r\n")] {
        let (document, source_map) = from_markdown(&source, &Limits::DEFAULT).unwrap();
        assert_eq!(document.text.replace("\n\n", "¶"), expected);
        assert_eq!(source_map.text, source);
        for word in split_at_whitespace(&document.text) {
            assert_eq!(source[source_map.source_range(&word)], document.text[word]);
        }
    }
}

fn unbreakable(source: &str) -> Vec<String> {
    let (document, _) = from_markdown(source, &Limits::DEFAULT).unwrap();
    texts(&document, document.unbreakable.clone())
}

#[test]
fn headings_give_sections_that_stay_in_their_containers() {
    let (document, _) = from_markdown(
        "# A\na\n\nB\n-\n> # C\n> c\n\nb\n\n- d\n\n  e\n- f\n\n# G\n[^1]: # H\n\ng",
        &Limits::DEFAULT,
    )
    .unwrap();
    let sections = document.outline.sections.iter();
    assert_eq!(
        texts(&document, sections.map(|section| section.range())),
        ["A¶a¶B¶C¶c¶b¶d¶e¶f", "B¶C¶c¶b¶d¶e¶f", "C¶c", "G¶H¶g", "H"]
    );
    assert_eq!(
        texts(&document, document.outline.list_items.clone()),
        ["d¶e"]
    );
}

#[test]
fn code_addresses_and_formulas_are_whole() {
    assert_eq!(
        unbreakable("Run `a $1 b`, see <https://a.org>, [not this](b), $2 x_i$ or $$y_j + 1$$."),
        ["a $1 b", "https://a.org", "$2 x_i$", "$$y_j + 1$$"]
    );
}

#[test]
fn prices_are_no_formulas() {
    let source = "Pay $5 and $10, **$5** or **$10** or US$5-US$10 for 5% or 5$ and 6$.";
    assert_prose(source, &source.replace('*', ""));
    assert_eq!(unbreakable(source), [""; 0]);
}

#[test]
fn a_formula_that_stands_alone_is_left_out() {
    assert_prose("So:\n$$\na\n=\n- b\n$$\n\n$$c$$\n\nDone.", "So:¶Done.");
}

#[test]
fn boxes_give_their_titles_and_their_text() {
    assert_prose(
        "> [!WARNING]\n> Stop.\n\n> [!tip]- Why\n> So.",
        "Stop.¶Why¶So.",
    );
    assert_prose(
        "::: tip\nOne.\n:::\n:::note[Zoë]\nTwo.\n:::\n::: {.aside}\nThree.\n::::",
        "One.¶Zoë¶Two.¶Three.",
    );
    assert_prose(
        "!!! note\n\n    One.\n\n    ??? tip \"Why\"\n        Two.\n\n!!! Mind the gap",
        "One.¶Why¶Two.¶!!! Mind the gap",
    );
}

#[test]
fn template_tags_attributes_and_imports_are_left_out() {
    assert_prose("## One {#one .wide}\n## GET /a/{id}", "One¶GET /a/{id}");
    assert_prose(
        "{{< figure\n  src=\"é.png\" >}} See [this]({{< ref \"a\" >}}) `{{ x }}`\n{: .note}",
        "See this {{ x }}",
    );
    assert_prose(
        "One.\n\n{% highlight c %}\nint a;\n\n# b\n{% endhighlight %}\n\n<p>{% if a %}Two.</p>",
        "One.¶Two.",
    );
    assert_prose(
        "import A from './a';\nimport {\n  B,\n} from \"b\"\n\n[TOC]\n\nimport duties rose",
        "import duties rose",
    );
}

#[test]
fn braces_and_angle_brackets_in_a_sentence_are_text() {
    for text in [
        "Take {.5} or {#a} from {x=1} and {width=2, b}",
        "The answer is {.5}",
        "Dear {{ name }}, or {{Zoë}}, hello",
        "Use List<String> or ssh <your name> and <select> one",
    ] {
        assert_prose(text, text);
    }
    assert_prose(
        "[See]({{ site.url }}/a){.wide} <Tip>it</Tip>\n\n{{ content }}",
        "See it",
    );
}

#[test]
fn front_matter_is_settings_at_the_very_start() {
    assert_prose("---\n# c\ntitle: A\n\ntags: [b]\n...\nOne.", "One.");
    assert_prose("+++\na = 1\n+++\nOne.\n\n+++\nTwo\n+++", "One.¶+++ Two +++");
    assert_prose(
        "One.\n\n---\nNote: two.\n\n---\nThree.",
        "One.¶Note: two.¶Three.",
    );
    assert_prose("---\nIt began well.\n\n---\nTwo.", "It began well.¶Two.");
}

#[test]
fn a_row_of_data_is_whole_and_cells_of_prose_are_paragraphs() {
    let table = "| Pump | Price |\n|---|---|\n| `small` | 19.50 |\n\
                 | We left because it rained. | They stayed until it stopped. |";
    assert_prose(
        table,
        "Pump Price¶small 19.50¶We left because it rained.¶They stayed until it stopped.",
    );
    assert_eq!(unbreakable(table), ["Pump Price", "small 19.50"]);
}

#[test]
fn any_mixture_of_syntax_maps_back_to_its_source() {
    let fragments: Vec<&str> = "\n~\n\n~\r~    ~> ~- ~# ~`~```~$~$$~$1~%~é~word ~:::~!!! tip~=== \"~\
                                [!A]~{{~}}~{% comment %}~{% endcomment %}~{#a}~|a|\n|-|\n~|~<p>~\"~\\"
        .split('~')
        .collect();
    let mut rng = Rng::with_seed(1);
    for _ in 0..3000 {
        let source: String = (0..12)
            .map(|_| fragments[rng.usize(..fragments.len())])
            .collect();
        let (document, source_map) = from_markdown(&source, &Limits::DEFAULT).unwrap();
        for word in split_at_whitespace(&document.text) {
            assert!(source.get(source_map.source_range(&word)).is_some());
        }
    }
}
