//! Tests of what HTML's elements give, on a whole page and in Markdown.

use fastrand::Rng;

use super::page::{PageScope, from_html};
use crate::limits::Limits;
use crate::text::document::Document;
use crate::text::markup::from_markdown;
use crate::text::whole_text::WholeText;

fn read(page: &str) -> Document {
    let (document, _) = from_html(page, PageScope::Whole, &Limits::DEFAULT).unwrap();
    document
}

/// Each case is a page and its text, with a bar between paragraphs.
#[track_caller]
fn assert_texts(cases: &[(&str, &str)]) {
    for &(page, expected) in cases {
        assert_eq!(read(page).text.replace("\n\n", "|"), expected, "{page}");
    }
}

fn unbreakable(document: &Document) -> Vec<&str> {
    let ranges = document.unbreakable.iter().cloned();
    ranges.map(|range| &document.text[range]).collect()
}

/// Each section as its level and its words.
fn sections(document: &Document) -> Vec<String> {
    let mut described = Vec::new();
    for section in &document.outline.sections {
        let words: Vec<_> = document.text[section.range()].split_whitespace().collect();
        described.push(format!("{} {}", section.level, words.join(" ")));
    }
    described
}

#[test]
fn hidden_text_is_left_out() {
    assert_texts(&[
        (
            "a<span style='color:red; DISPLAY : none !important'>x</span> b",
            "a b",
        ),
        ("a <i style='display:none;display:inline'>b</i>", "a b"),
        (
            "a<i style='visibility:hidden'>x</i><i aria-hidden=true>x</i>",
            "a",
        ),
        ("<p hidden>x<p>a<ul><li hidden>x<li>b</ul>", "a|b"),
        ("<img hidden>a<span class='big sr-only'>x</span>", "a"),
        ("<body style='display:none'><div hidden=until-found>a", "a"),
        (
            "<div aria-hidden=true><main>The bridge will close in May.</main></div>",
            "The bridge will close in May.",
        ),
    ]);
}

#[test]
fn xhtml_is_read_without_its_notes() {
    assert_texts(&[
        ("<title/><script src='a'/><p>a <b>b</b></p>", "a b"),
        (
            "<p>a<a epub:type='noteref'>1</a><span role='doc-pagebreak'>7</span> b</p>",
            "a b",
        ),
        (
            "<span epub:type='pagebreak'/>a<aside epub:type='footnote'>x</aside>b",
            "a|b",
        ),
        ("<p>a</p><div class='footnotes end'><p>x</p></div>", "a"),
    ]);
}

#[test]
fn note_marks_go_and_exponents_stay() {
    assert_texts(&[
        ("in 1850<sup><a href='#n'>2</a></sup> it", "in 1850 it"),
        (
            "it<a href='#n'><sup>a</sup></a>, so<sup>[citation needed]</sup>",
            "it, so",
        ),
        (
            "it<a href='#n'>[1]</a> is in part <a href='#p'>3</a>",
            "it is in part 3",
        ),
        (
            "trials.<sup>12,13</sup> By height<sup>2</sup> in 2000<sup>2</sup> cells",
            "trials. By height² in 2000² cells",
        ),
        (
            "10<sup>4</sup> m<sup>2</sup> s<sup>&minus;1</sup> <sup>14</sup>C",
            "10⁴ m² s⁻¹ ¹⁴C",
        ),
        (
            "H<sub>2</sub>O x<sub>i</sub> 2<sup>n</sup> 1<sup>st</sup>",
            "H₂O x_i 2^n 1st",
        ),
    ]);
}

#[test]
fn a_formula_is_read_once_and_kept_whole() {
    let mathml = "<math><semantics>\n<msup><mi>x</mi><mn>2</mn></msup>\n<annotation>x^{2}</annotation></semantics></math>";
    let forms = [
        mathml.to_owned(),
        format!("<span class=katex>{mathml}<span aria-hidden=true>x2</span></span>"),
        format!(
            "<span class=mwe-math-element><span style='display:none'>{mathml}</span><img alt=x></span>"
        ),
        format!("<mjx-container><mjx-math>x2</mjx-math>{mathml}</mjx-container>"),
        format!(
            "<i class=MathJax_Preview>x</i><i class=MathJax>x2{mathml}</i><script type=math/tex>x</script>"
        ),
        "<script type=math/tex>x^2</script>".to_owned(),
        "<img class=math alt='x^2'>".to_owned(),
    ];
    for form in forms {
        let document = read(&format!("If {form}, stop."));
        assert_eq!(document.text, "If x^2, stop.", "{form}");
        assert_eq!(unbreakable(&document), ["x^2"], "{form}");
    }
    assert_texts(&[(
        "<math><mfrac><mn>1</mn><mrow><mi>a</mi><mo>+</mo><mi>b</mi></mrow></mfrac></math>",
        "1/(a+b)",
    )]);
}

#[test]
fn inline_code_and_tex_are_kept_whole() {
    let document = read(r"Call <code>copy(a, <var>b</var>)</code> if \(a > b\).<pre>x = 1;</pre>");
    assert_eq!(document.text, r"Call copy(a, b) if \(a > b\).");
    assert_eq!(unbreakable(&document), ["copy(a, b)", r"\(a > b\)"]);
}

#[test]
fn a_page_of_plain_text_in_pre_is_read() {
    assert_texts(&[(
        "<pre>We left\r\nearly.\r\n\r\nIt rained.</pre>",
        "We left early.|It rained.",
    )]);
}

#[test]
fn tables_of_data_go_and_layout_tables_stay() {
    assert_texts(&[
        (
            "a<table><tr><th>Pump<th>Price<tr><td>small<td>19</table>b",
            "a|b",
        ),
        (
            "a<table><tr><td>large<td>44<tr><td>small<td>19</table>b",
            "a|b",
        ),
        ("<table><tr><td>a<td>b</table>", "a|b"),
        (
            "<table><tr><td>Home<td>The bridge will close in May.<tr><td>End</table>",
            "Home|The bridge will close in May.|End",
        ),
    ]);
}

#[test]
fn a_table_with_a_sentence_is_prose_whatever_its_header() {
    assert_texts(&[
        (
            "<table><tr><th>Fault<th>Cure<tr><td>Noise<td>Bleed the <b>air</b> out.</table>",
            "Fault|Cure|Noise|Bleed the air out.",
        ),
        (
            "<table><tr><th>故障<tr><td>请先检查保险丝。</table>",
            "故障|请先检查保险丝。",
        ),
        (
            "a<table><tr><th>Firm<tr><td>Acme Holdings Inc.</table>",
            "a",
        ),
    ]);
}

#[test]
fn insets_keep_their_text_and_their_place() {
    let cases = [
        (
            "a<pre>\n  x &lt; 1\n\n  y<br>z\n</pre>b",
            "a\n\n  x < 1\n\n  y\nz\n\nb",
        ),
        (
            "a<pre><code><div>x</div><div>y</div></code></pre>",
            "a\n\nx\ny",
        ),
        (
            "<p>a<span epub:type=footnote>n</span> b<p>c",
            "a b\n\nn\n\nc",
        ),
        (
            "a<aside hidden role=doc-footnote><p>m<pre>x</pre></aside>",
            "a\n\nm\n\nx",
        ),
        (
            "<table><caption>c</caption><tr><th>h<th>i<tr><td><p>1<p>2<td><pre>3</pre></table>",
            "c\nh | i\n1 2 | 3",
        ),
        (
            "<table><tr><th>h<tr><td>Run this at once.<pre>x</pre><tr><td>b</table>c",
            "h\nRun this at once.\nb\n\nx\n\nc",
        ),
    ];
    for (page, expected) in cases {
        assert_eq!(WholeText::new(&read(page)).text, expected, "{page}");
    }
}

#[test]
fn what_stands_for_a_letter_stays_and_numbers_in_the_margin_go() {
    assert_texts(&[
        ("<img alt='“O'>nce <img alt='A barn'>more", "“Once more"),
        ("<img class=drop-cap alt='Ornate letter I'> went", "I went"),
        ("sea<span class=pagenum>[Pg 12]</span> air", "sea air"),
        ("<span class=line-number>No number</span>", "No number"),
        ("the quay,<span class=x>10</span>", "the quay, 10"),
        ("CO<span class=x>2</span> is 1,<span>5</span>", "CO2 is 1,5"),
    ]);
}

#[test]
fn a_value_keeps_its_column() {
    for last in ["9", "The work was done."] {
        let page = format!(
            "<table><tr><th>A<th>B<th>C<tr><td rowspan=2>1<td><td>2<tr><td>3<td>4\
             <tr><td colspan=2>5<td>{last}</table>"
        );
        let expected = format!("A | B | C\n1 | | 2\n| 3 | 4\n5 | | {last}");
        assert_eq!(WholeText::new(&read(&page)).text, expected);
    }
}

#[test]
fn what_is_shown_by_position_keeps_its_value_on_one_line() {
    let half = "<mfrac><mn>1</mn><mn>2</mn></mfrac>";
    let row = "<mtr><mtd><mn>1</mn></mtd><mtd><mn>2</mn></mtd></mtr>";
    let cases = [
        (format!("<mn>2</mn>{half}<mi>x</mi>"), "2 1/2 x"),
        (
            "<msub><mi>log</mi><mn>2</mn></msub><mn>8</mn>".into(),
            "log_2 8",
        ),
        ("<mroot><mn>8</mn><mn>3</mn></mroot>".into(), "8^(1/3)"),
        (
            "<mfrac linethickness=0><mi>n</mi><mi>k</mi></mfrac>".into(),
            "n,k",
        ),
        (
            "<mfenced open='['><mn>0</mn><mn>1</mn></mfenced>".into(),
            "[0,1)",
        ),
        (format!("<mtable>{row}{row}</mtable>"), "1 2; 1 2"),
    ];
    for (formula, expected) in cases {
        assert_eq!(read(&format!("<math>{formula}</math>")).text, expected);
    }
    assert_texts(&[(
        "2<sup>n-1</sup> <del>100</del>80 <s>a</s>.",
        "2^(n-1) 100 80 a.",
    )]);
}

#[test]
fn a_switch_gives_one_branch() {
    let switch = |namespace| {
        let case = format!("<epub:case required-namespace='{namespace}'>a</epub:case>");
        read(&format!(
            "<epub:switch>{case}<epub:default>b</epub:default></epub:switch>"
        ))
        .text
    };
    assert_eq!(switch("http://www.w3.org/1998/Math/MathML"), "a");
    assert_eq!(switch("http://www.xml-cml.org/schema"), "b");
}

#[test]
fn headings_give_sections_that_stay_in_their_containers() {
    let document = read(
        "<header><h1>A<a href='#a'>¶</a></h1></header>a<blockquote><h1>B</h1>b</blockquote>\
         <div role=heading aria-level=3>C</div><ul><li>c<li><p>d<p>e</ul><h2>F</h2>f",
    );
    assert_eq!(
        sections(&document),
        ["1 A a B b C c d e F f", "1 B b", "3 C c d e", "2 F f"]
    );
    let [item] = document.outline.list_items.as_slice() else {
        panic!("{:?}", document.outline.list_items);
    };
    assert_eq!(document.text[item.clone()].trim(), "d\n\ne");
}

#[test]
fn html_in_markdown_follows_the_same_rules() {
    let (document, _) = from_markdown(
        "<h1 align=center>A</h1>\n\n10<sup>4</sup> kg<sup>[1]</sup> <kbd>Ctrl C</kbd><i hidden>x</i>\n",
        &Limits::DEFAULT,
    ).unwrap();
    assert_eq!(sections(&document), ["1 A 10⁴ kg Ctrl C"]);
    assert_eq!(unbreakable(&document), ["Ctrl C"]);
}

#[test]
fn any_tag_soup_gives_ordered_ranges() {
    let pieces: Vec<_> = "é~It rained all day in the valley. ~2~\n\n~&amp;~\\(~\\)~$$~<!DOCTYPE html>~<p>~</p>\
        ~<h1>~</h1>~<li>~<table>~<td>~</table>~<main>~</main>~<nav>~</nav>~<sup>~</sup>~<code>~</code>\
        ~<math>~<mfrac>~<msqrt>~</math>~<a href=#>~</a>~<pre>~<br>~<div class=ad>~</div>~<title/>"
        .split('~')
        .collect();
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let page: String = (0..seed % 30)
            .map(|_| pieces[rng.usize(..pieces.len())])
            .collect();
        let readings = [
            from_html(&page, PageScope::Article, &Limits::DEFAULT).unwrap(),
            from_html(&page, PageScope::Whole, &Limits::DEFAULT).unwrap(),
            from_markdown(&page, &Limits::DEFAULT).unwrap(),
        ];
        for (document, source_map) in readings {
            let ends = source_map.runs.iter().map(|run| run.in_source.end);
            assert!(ends.is_sorted(), "{page:?}");
            assert!(
                document.unbreakable.is_sorted_by(|a, b| a.end <= b.start),
                "{page:?}"
            );
            for range in document.outline.units() {
                assert!(document.text.get(range).is_some(), "{page:?}");
            }
        }
    }
}
