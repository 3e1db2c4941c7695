//! Tests of which part of a page is taken for its article.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use super::page::{PageScope, from_html};
use super::tree::ROOT;
use super::tree_builder;
use crate::limits::Limits;

const STORY: &str = "<p>The footbridge will close in May.<p>Walkers can use the ford until then.";
const ARTICLE: &str =
    "Bridge to close\n\nThe footbridge will close in May.\n\nWalkers can use the ford until then.";
const MENU: &str = "<ul><li><a href=/a>Front page</a><li><a href=/b>Farming and weather</a></ul>";

fn text(page: &str, scope: PageScope) -> String {
    let (document, _) = from_html(page, scope, &Limits::DEFAULT).unwrap();
    document.text
}

#[test]
fn the_article_is_found_with_its_title() {
    let title = "<h1>Bridge to close</h1>";
    let bodies = [
        format!("<nav>{MENU}</nav><main>{title}{STORY}</main><p>Printed and published here."),
        format!("<article>{title}{STORY}<div class=shareBar>Tell a friend</div>{MENU}</article>"),
        format!("<div>{title}{MENU}</div><div>{STORY}</div><div>{MENU}Contact us</div>"),
        format!("<table><tr><td>{MENU}<td>{title}{STORY}</table>"),
        format!("<div>{title}{STORY}</div><div id=comments>{STORY}{STORY}</div>"),
        format!("<h1><a href=/>Post</a></h1><div class=sidebar-wrap>{title}{STORY}</div>"),
    ];
    for body in bodies {
        let page = format!("<!DOCTYPE html>{body}");
        assert_eq!(text(&page, PageScope::Article), ARTICLE, "{page}");
    }
}

#[test]
fn the_lead_is_kept_although_a_menu_parts_it_from_the_rest() {
    let lead = "Read this notice before you set out.";
    let page = format!(
        "<!DOCTYPE html><h1>Bridge to close</h1><p>{lead}</p>{MENU}{MENU}<div>{STORY}</div>"
    );
    let expected = ARTICLE.replacen("\n\n", &format!("\n\n{lead}\n\n"), 1);
    assert_eq!(text(&page, PageScope::Article), expected);
}

#[test]
fn a_name_alone_drops_no_sentence_of_an_article() {
    let bodies = [
        "<main><h1>A</h1>{story}<div class=social-care><h2>B</h2><p>Ask the council.</div></main>",
        "<h1>A</h1>{story}<h2 class=tools>B</h2><p id=cookies>Ask the council.",
        "<div><h1>A</h1><div id=ads>{story}</div><div id=menu><h2>B</h2>Ask the council.</div></div>",
    ];
    for body in bodies {
        let page = format!(
            "<!DOCTYPE html><nav>{MENU}</nav>{}",
            body.replace("{story}", STORY)
        );
        let expected = ARTICLE.replace("Bridge to close", "A") + "\n\nB\n\nAsk the council.";
        assert_eq!(text(&page, PageScope::Article), expected, "{page}");
    }
}

#[test]
fn a_short_main_is_kept_whole() {
    let contents = [
        "<table><tr><th>Task<th>Remark<tr><td>Roof<td>The work was done in June.</table>",
        "<h2><a href=#b>A long heading</a></h2><p>Short<dl><dt id=skip>-s<dd><p>It skips a long part.</dl>",
        "<p>He <a class=popup href=javascript:x>silently retired into his hermitage</a>.",
        "<p>We have approved only these:</p> <ul><li><a href=/a>Acme</a><li><a href=/b>Bolt</a></ul>",
        "<p>It finds these faults:</p> <div> <ol><li><a href=#a>Races</a><li><a href=#b>Leaks</a></ol></div>",
        "<footer>Correction: an earlier version said fifty jobs.</footer>",
    ];
    for content in contents {
        let main = format!("<main><h1><a href=#a>Title</a></h1>{content}<div>{STORY}</div></main>");
        let page = format!("<nav>{MENU}</nav>{main}");
        assert_eq!(
            text(&page, PageScope::Article),
            text(&main, PageScope::Whole)
        );
    }
}

#[test]
fn a_name_and_a_form_are_furniture_and_a_name_in_code_is_not() {
    let signup = "<div class=newsletter><p>Hear from us every week.<input></div>";
    let code = "<pre><code>a <span class=hljs-comment># b</span></code></pre>";
    let page = format!("<main>{STORY}{signup}{code}</main><footer class=footnotes>Note</footer>");
    let (document, _) = from_html(&page, PageScope::Article, &Limits::DEFAULT).unwrap();
    assert!(document.text.ends_with("until then."), "{}", document.text);
    let insets: Vec<_> = document.insets.iter().map(|inset| &inset.text).collect();
    assert_eq!(insets, ["a # b", "Note"]);
}

#[test]
fn a_short_main_is_preferred_to_a_long_footer() {
    let page = format!("<main>Closed today</main><footer>{STORY}</footer>");
    assert_eq!(text(&page, PageScope::Article), "Closed today");
}

#[test]
fn the_whole_page_has_its_menus() {
    let page = format!("<nav>{MENU}</nav><main>{STORY}</main>");
    assert!(text(&page, PageScope::Whole).starts_with("Front page"));
}

#[test]
fn a_fragment_or_a_page_of_prose_loses_nothing() {
    let pages = [
        format!("{STORY}{MENU}<footer>Ann</footer>"),
        format!("<body><header>Notes</header><div>{STORY}</div><aside>Mind the mud</aside>Ann"),
    ];
    for page in pages {
        assert_eq!(
            text(&page, PageScope::Article),
            text(&page, PageScope::Whole)
        );
    }
}

#[test]
fn offsets_point_past_the_furniture() {
    let page = format!("<nav>{MENU}</nav><main>{STORY}</main>");
    let (_, source_map) = from_html(&page, PageScope::Article, &Limits::DEFAULT).unwrap();
    let start = page.find("footbridge").unwrap();
    assert_eq!(source_map.source_range(&(4..14)), start..start + 10);
}

fn bag_of_words(text: &str) -> HashMap<String, usize> {
    let mut bag = HashMap::new();
    for word in text.split(|c: char| !c.is_alphabetic()) {
        if word.chars().count() > 1 {
            *bag.entry(word.to_lowercase()).or_default() += 1;
        }
    }
    bag
}

/// All the text outside `pre` and `table`.
fn expected_text(article: &str) -> String {
    let tree = tree_builder::build(article, 0..article.len());
    let uncounted = tree.nearest(|node| tree.is(node, &["pre", "table"]));
    let counted = (0..tree.len()).filter(|&node| uncounted[node] == ROOT);
    let texts: Vec<_> = counted
        .filter_map(|node| Some(tree.text(node)?.value.as_str()))
        .collect();
    texts.join(" ")
}

fn f1(read: &str, expected: &str) -> f64 {
    let read = bag_of_words(read);
    let expected = bag_of_words(expected);
    let shared: usize = read
        .iter()
        .filter_map(|(word, count)| Some(count.min(expected.get(word)?)))
        .sum();
    let total: usize = read.values().chain(expected.values()).sum();
    200.0 * shared as f64 / total as f64
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn articles_of_saved_pages_have_a_mean_f1_of_96() {
    let corpora = PathBuf::from(std::env::var_os("RHETOR_CORPORA").expect("RHETOR_CORPORA"));
    let mut scores = Vec::new();
    for entry in fs::read_dir(corpora.join("pages/saved")).unwrap() {
        let entry = entry.unwrap();
        let page = fs::read_to_string(entry.path()).unwrap();
        let article_path = corpora.join("pages/article").join(entry.file_name());
        let article = fs::read_to_string(article_path).unwrap();
        scores.push(f1(
            &text(&page, PageScope::Article),
            &expected_text(&article),
        ));
    }
    assert_eq!(scores.len(), 30);
    let mean = scores.iter().sum::<f64>() / scores.len() as f64;
    assert!(mean >= 96.0, "{mean}");
}
