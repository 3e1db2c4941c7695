//! The parts of the help that are not doc comments on commands and options.

/// The headings that options are grouped under. The limits bring their own.
pub mod heading {
    pub const INPUT: &str = "Input";
    pub const OUTPUT: &str = "Output";
    pub const MODEL: &str = "Model";
    pub const PARSING: &str = "Parsing";
    pub const CHUNKS: &str = "Chunks";
    pub const TREE_CHANGES: &str = "Changes to the tree";
    pub const SCORING: &str = "Scoring";
    pub const TRAINING: &str = "Training";
    #[cfg(feature = "serve")]
    pub const SERVER: &str = "Server";
    pub const HARDWARE: &str = "Hardware";
}

/// The examples at the end of each command's help.
pub mod examples {
    pub const GENERAL: &str = "\
Examples:
  Parse a sentence and draw its tree:
    rhetor parse --text \"We left because it rained.\"
  Parse a file and write a page for exploring its tree:
    rhetor parse essay.md -o essay.html
  Show the options of one command:
    rhetor help parse";

    pub const PARSE: &str = "\
Examples:
  Draw the tree in the terminal:
    rhetor parse essay.txt
  Write a page for exploring the tree:
    rhetor parse essay.md -o essay.html
  Parse a folder into JSON files, which give each EDU's offsets in the text:
    rhetor parse texts/ --to json -o trees/
  Use a larger model, and write a file that the rstWeb editor opens:
    rhetor parse essay.txt --model base -o essay.rs3
  Parse a stream of JSON records, one on each line:
    rhetor parse in.jsonl -o out.jsonl";

    pub const SEGMENT: &str = "\
Examples:
  Print one EDU on each line:
    rhetor segment essay.txt
  Mark where EDUs start in a CoNLL-U file, as the DISRPT shared task does:
    rhetor segment in.conllu -o out.conllu
  Replace the marks that a gold file already has, for scoring:
    rhetor segment gold.tok --resegment -o predicted.tok";

    pub const CHUNK: &str = "\
Examples:
  Print a line of JSON for each chunk of at most 800 characters:
    rhetor chunk guide.md --max-size 800
  Fit the window of an embedding model:
    rhetor chunk docs/ --max-size 256 --tokenizer all-MiniLM-L6-v2 > chunks.jsonl
  Look at the cuts:
    rhetor chunk guide.md --max-size 800 --overlap 100 -o chunks.html";

    pub const CONVERT: &str = "\
Examples:
  Convert a folder of trees to dependencies:
    rhetor convert treebank/ --to rsd -o converted/
  Draw a tree as an RST diagram:
    rhetor convert tree.rs3 -o tree.svg
  Draw it as arcs between EDUs:
    rhetor convert tree.rs3 --view dependencies -o arcs.svg";

    pub const EVAL: &str = "\
Examples:
  Score a parser, and write a page that shows where its trees differ:
    rhetor eval gold/ parsed/ --report report.html
  Compare two parsers, with a test of significance:
    rhetor eval gold/ first/ second/";

    pub const TRAIN: &str = "\
Examples:
  Train a neural model on top of a pretrained encoder:
    rhetor train --train treebank/ --encoder xlm-roberta-base -o model/
  Adapt a built-in model to a few documents, with 5-fold cross-validation:
    rhetor train --train few/ --init small --folds 5 -o runs/
  Train the feature-based parser of Wang et al. 2017:
    rhetor train --train treebank/ --method wang2017 -o model/
  Take all settings from a recipe:
    rhetor train recipe.toml -o model/";

    #[cfg(feature = "serve")]
    pub const SERVE: &str = "\
Examples:
  Serve the default model at http://127.0.0.1:8080:
    rhetor serve
  Offer two models on another port:
    rhetor serve --model small --model base --port 9000";

    pub const MODELS: &str = "\
Examples:
  List the built-in models with their scores:
    rhetor models
  Show the 20 features that weigh most for each relation:
    rhetor models model/ --features=20";

    pub const DOCTOR: &str = "\
Examples:
  Check the first GPU, or the CPU if there is none:
    rhetor doctor
  Check the second NVIDIA GPU:
    rhetor doctor --device cuda:1";

    pub const COMPLETIONS: &str = "\
Examples:
  rhetor completions bash > ~/.local/share/bash-completion/completions/rhetor
  rhetor completions zsh > ~/.zfunc/_rhetor
  rhetor completions fish > ~/.config/fish/completions/rhetor.fish";
}
