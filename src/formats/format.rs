//! The list of formats, with their names and what each holds.

use std::fmt;
use std::path::Path;

use clap::ValueEnum;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// Plain text
    Text,
    /// One EDU (elementary discourse unit, roughly a clause) on each line
    Edus,
    /// CoNLL-U: one word on each line, with Seg=B-seg where an EDU starts; no tree
    Conllu,
    /// Like conllu, but without sentences, as in the DISRPT shared tasks
    Tok,
    /// rhetor's JSON, with one document on each line
    Jsonl,
    /// rhetor's JSON: the text, its EDUs and their tree
    Json,
    /// The older form of rs3; input only
    Rs2,
    /// The XML of the annotation tools RSTTool and rstWeb
    Rs3,
    /// rs3, plus the words that signal relations and any relations outside the tree
    Rs4,
    /// Bracketed trees, as in the RST Discourse Treebank
    Dis,
    /// A table of each EDU and the one it depends on, as in the GUM corpus
    Rsd,
    /// JSON with each EDU and the one it depends on, as in the SciDTB corpus
    Dep,
    /// The tree, drawn for the terminal; output only
    Tree,
    /// Markdown, of which only the prose is parsed; input only
    #[value(alias = "md")]
    Markdown,
    /// In: a web page, of which only the prose is parsed. Out: a page for exploring the tree
    #[value(alias = "htm", alias = "xhtml")]
    Html,
    /// The tree, drawn as a diagram; output only
    Svg,
    /// A table with commas or semicolons between its columns, a document a row; input only
    Csv,
    /// The same with tabs; input only
    Tsv,
    /// A Word file, of which only the prose is parsed; input only
    Docx,
    /// An e-book, of which only the prose is parsed; input only
    Epub,
    /// SubRip subtitles; input only
    Srt,
    /// WebVTT subtitles; input only
    #[value(alias = "webvtt")]
    Vtt,
    /// A table of related pairs of EDUs, as in the DISRPT shared tasks; it goes with a conllu file
    Rels,
    /// Bracketed trees from the parsers of the HILDA family, such as that of Feng and Hirst; input only
    Hilda,
}

/// How much annotation a file has.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Text without annotation.
    Prose,
    /// Text that may be segmented, but has no tree.
    Segments,
    /// Text with EDUs and a tree.
    Tree,
    /// A picture of a tree, which cannot be read back.
    Drawing,
}

impl Format {
    /// The format that a file's extension names, in any case.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?.to_str()?.to_lowercase();
        match extension.as_str() {
            "txt" | "out" => Some(Self::Text),
            name => Self::from_str(name, false).ok(),
        }
    }

    /// The extension of an output file. Markdown is written as its prose, so it is plain text.
    pub(crate) fn extension(self) -> String {
        match self {
            Self::Text | Self::Markdown => "txt".into(),
            _ => self.to_string(),
        }
    }

    /// HTML counts as what it is on input: prose.
    fn kind(self) -> Kind {
        match self {
            Self::Text
            | Self::Markdown
            | Self::Html
            | Self::Csv
            | Self::Tsv
            | Self::Docx
            | Self::Epub
            | Self::Srt
            | Self::Vtt => Kind::Prose,
            Self::Edus | Self::Conllu | Self::Tok => Kind::Segments,
            Self::Jsonl
            | Self::Json
            | Self::Rs2
            | Self::Rs3
            | Self::Rs4
            | Self::Dis
            | Self::Hilda
            | Self::Rsd
            | Self::Dep
            | Self::Rels => Kind::Tree,
            Self::Tree | Self::Svg => Kind::Drawing,
        }
    }

    /// Whether a file has a place for a tree, as data or as a drawing.
    pub(crate) fn holds_tree(self) -> bool {
        matches!(self.kind(), Kind::Tree | Kind::Drawing)
    }

    /// Whether writing it takes a tree.
    pub(crate) fn shows_tree(self) -> bool {
        self.holds_tree() || self == Self::Html
    }

    /// Whether a file holds signals, or draws them.
    pub(crate) fn shows_signals(self) -> bool {
        matches!(
            self,
            Self::Json | Self::Jsonl | Self::Rs4 | Self::Rsd | Self::Html | Self::Svg
        )
    }

    /// Whether, as input, it has no annotation at all.
    pub(crate) fn is_prose(self) -> bool {
        self.kind() == Kind::Prose
    }

    /// Markdown counts, although it can be asked for: what is then written is plain text.
    pub(crate) fn is_input_only(self) -> bool {
        matches!(
            self,
            Self::Rs2
                | Self::Hilda
                | Self::Markdown
                | Self::Csv
                | Self::Tsv
                | Self::Docx
                | Self::Epub
                | Self::Srt
                | Self::Vtt
        )
    }

    /// Whether a file is a zip archive, and not text.
    pub(super) fn is_archive(self) -> bool {
        matches!(self, Self::Docx | Self::Epub)
    }

    pub(crate) fn is_output_only(self) -> bool {
        self.kind() == Kind::Drawing
    }

    /// Whether one file can hold several documents.
    pub(crate) fn holds_many(self) -> bool {
        matches!(
            self,
            Self::Conllu
                | Self::Tok
                | Self::Jsonl
                | Self::Tree
                | Self::Csv
                | Self::Tsv
                | Self::Rels
        )
    }

    /// Whether a document must be segmented before it can be written.
    pub(super) fn needs_edus(self) -> bool {
        !matches!(self, Self::Text | Self::Conllu | Self::Tok) && !self.is_input_only()
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_possible_value().ok_or(fmt::Error)?;
        out.pad(value.get_name())
    }
}
