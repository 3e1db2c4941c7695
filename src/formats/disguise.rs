//! Recognises text that is plainly not prose as it stands, such as a web page on standard input.
//!
//! Every test looks at how the text starts, so prose that mentions or quotes such things passes.

use serde::de::IgnoredAny;

use super::format::Format;
use super::hilda;
use super::subtitles::starts_with_cue;

/// HTML that starts with one of these is a whole page.
const PAGE_TAGS: [&str; 4] = ["!doctype", "html", "head", "body"];

/// A part of a page starts with one of these.
const BLOCK_TAGS: &str =
    "article blockquote div h1 h2 h3 h4 header main meta nav ol p section span table title ul";

/// An e-mail has one of these headers beside its sender.
const MAIL_HEADERS: [&str; 6] = [
    "to",
    "subject",
    "date",
    "received",
    "message-id",
    "mime-version",
];

const CONLLU_COLUMNS: usize = 10;

/// What a supposed plain text really is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Disguise {
    WebPage,
    /// Markdown may start and end with tags too, so this is less sure than a whole page.
    HtmlFragment,
    Srt,
    Vtt,
    SubStation,
    Latex,
    Email,
    Rs3,
    Xml,
    Json,
    JsonLines,
    Conllu,
    Dis,
    Hilda,
}

impl Disguise {
    /// `extension` is that of the text's file in lower case, or empty.
    pub fn of(text: &str, extension: &str) -> Option<Self> {
        let text = text.trim();
        let first_line = lines(text).next()?;
        if text.starts_with('<') {
            Self::of_markup(text)
        } else if text.starts_with("WEBVTT") && lines(text).any(starts_with_cue) {
            Some(Self::Vtt)
        } else if starts_with_cue(text) {
            Some(Self::Srt)
        } else if first_line == "[Script Info]" {
            Some(Self::SubStation)
        } else if is_latex(text) || (extension == "tex" && text.contains('\\')) {
            Some(Self::Latex)
        } else if is_email(text) || extension == "eml" {
            Some(Self::Email)
        } else if is_json_record(text) {
            Some(Self::Json)
        } else if lines(text).take(2).all(is_json_record) {
            Some(Self::JsonLines)
        } else if is_conllu(text) {
            Some(Self::Conllu)
        } else if first_line.replace(' ', "").starts_with("(Root(span") {
            Some(Self::Dis)
        } else if hilda::starts_with_node(text) {
            Some(Self::Hilda)
        } else {
            None
        }
    }

    fn of_markup(text: &str) -> Option<Self> {
        let (tag, rest) = after_prologue(text).strip_prefix('<')?.split_once('>')?;
        let tag = tag.to_lowercase();
        let name = tag.split_whitespace().next()?;
        let is_other_doctype = name == "!doctype" && !tag.contains("html");
        let is_closed = rest.ends_with('>') && rest.contains("</");
        let is_markup = is_closed || rest.trim_start().starts_with('<');
        if PAGE_TAGS.contains(&name) && !is_other_doctype && is_markup {
            Some(Self::WebPage)
        } else if !is_closed {
            None
        } else if name == "rst" {
            Some(Self::Rs3)
        } else if BLOCK_TAGS.split(' ').any(|block| block == name) {
            Some(Self::HtmlFragment)
        } else {
            text.starts_with("<?xml").then_some(Self::Xml)
        }
    }

    /// The format that it is read in without being asked, since that gives the same prose without
    /// the markup.
    pub fn sure_format(self) -> Option<Format> {
        match self {
            Self::WebPage => Some(Format::Html),
            Self::Srt => Some(Format::Srt),
            Self::Vtt => Some(Format::Vtt),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::WebPage | Self::HtmlFragment => "HTML",
            Self::Srt => "SRT subtitles",
            Self::Vtt => "WebVTT subtitles",
            Self::SubStation => "SubStation subtitles",
            Self::Latex => "LaTeX",
            Self::Email => "an e-mail",
            Self::Rs3 => "an rs3 tree",
            Self::Xml => "XML",
            Self::Json => "JSON",
            Self::JsonLines => "JSON lines",
            Self::Conllu => "CoNLL-U",
            Self::Dis => "a dis tree",
            Self::Hilda => "a hilda tree",
        }
    }

    pub fn remedy(self) -> &'static str {
        match self {
            Self::WebPage | Self::HtmlFragment => "give --from html",
            Self::Srt => "give --from srt",
            Self::Vtt => "give --from vtt",
            Self::SubStation => "convert them to SRT first, for instance with `ffmpeg`",
            Self::Latex => "convert it first with `pandoc -f latex -t markdown`",
            Self::Email => "save its body as plain text or HTML first",
            Self::Rs3 => "give --from rs3",
            Self::Xml => "extract its text first",
            Self::Json => "give --from json",
            Self::JsonLines => "give --from jsonl",
            Self::Conllu => "give --from conllu",
            Self::Dis => "give --from dis",
            Self::Hilda => "give --from hilda",
        }
    }
}

/// The lines that are not blank, trimmed.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.split(['\r', '\n']).map(str::trim);
    lines.filter(|line| !line.is_empty())
}

/// The markup after any XML declaration and comments.
fn after_prologue(mut text: &str) -> &str {
    loop {
        let closer = match text {
            _ if text.starts_with("<?") => "?>",
            _ if text.starts_with("<!--") => "-->",
            _ => return text,
        };
        match text.split_once(closer) {
            Some((_, rest)) => text = rest.trim_start(),
            None => return text,
        }
    }
}

/// Whether the first line after any comments is a command with an argument, and no sentence about
/// one.
fn is_latex(text: &str) -> bool {
    let first_line = lines(text).find(|line| !line.starts_with('%'));
    let Some(command) = first_line.and_then(|line| line.strip_prefix('\\')) else {
        return false;
    };
    let code = command.split('%').next().unwrap_or(command).trim_end();
    let arguments = code.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '*');
    let is_command = arguments.len() < code.len() && arguments.starts_with(['{', '[', '=']);
    let has_document = text.contains("\\begin{document}") && text.ends_with("\\end{document}");
    has_document || (is_command && code.ends_with(['}', ']', '[', ',']))
}

/// Whether it starts with headers that give a sender's address. A memo gives only a name.
fn is_email(text: &str) -> bool {
    let mut has_sender = false;
    let mut has_other_header = false;
    for (index, line) in text.lines().enumerate() {
        let is_mailbox_separator = index == 0 && line.starts_with("From ");
        if is_mailbox_separator || line.starts_with([' ', '\t']) {
            continue;
        }
        let Some((name, value)) = line.split_once(':') else {
            break;
        };
        if name.contains(' ') {
            break;
        }
        let name = name.to_lowercase();
        has_sender |= name == "from" && value.contains('@');
        has_other_header |= MAIL_HEADERS.contains(&name.as_str());
    }
    has_sender && has_other_header
}

/// Whether it is a JSON object with a key, or a list that holds one.
fn is_json_record(text: &str) -> bool {
    text.starts_with(['{', '['])
        && text.contains("\":")
        && serde_json::from_str::<IgnoredAny>(text).is_ok()
}

fn is_conllu(text: &str) -> bool {
    let first_word = lines(text).find(|line| !line.starts_with('#'));
    first_word.is_some_and(|line| {
        line.starts_with('1') && line.contains("\t_") && line.split('\t').count() == CONLLU_COLUMNS
    })
}
