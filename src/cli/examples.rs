//! The examples at the end of each command's help.

pub const GENERAL: &str = "\
Examples:
  rhetor parse --text \"We left because it rained.\"
  rhetor parse essay.md -o essay.html
  rhetor help parse";

pub const PARSE: &str = "\
Examples:
  rhetor parse essay.txt                          Draw the tree in the terminal
  rhetor parse essay.md -o essay.html             A page to explore it
  rhetor parse texts/ --to json -o trees/         A folder, with offsets
  rhetor parse essay.txt --model base -o a.rs3    A larger model, for rstWeb
  rhetor parse in.jsonl -o out.jsonl              Stream records";

pub const SEGMENT: &str = "\
Examples:
  rhetor segment essay.txt                 An EDU a line
  rhetor segment in.conllu -o out.conllu   Add DISRPT's marks";

pub const CONVERT: &str = "\
Examples:
  rhetor convert treebank/ --to rsd -o converted/
  rhetor convert tree.rs3 -o tree.svg
  rhetor convert tree.rs3 --view dependencies -o arcs.svg";

pub const EVAL: &str = "\
Examples:
  rhetor eval gold/ parsed/ --report report.html
  rhetor eval gold/ first/ second/    Compare two, with significance";

pub const TRAIN: &str = "\
Examples:
  rhetor train --train treebank/ --encoder xlm-roberta-base -o model/
  rhetor train --train few/ --init small --folds 5 -o runs/
  rhetor train --train treebank/ --method wang2017 -o model/
  rhetor train recipe.toml -o model/";

pub const MODELS: &str = "\
Examples:
  rhetor models
  rhetor models model/ --features=20";

pub const COMPLETIONS: &str = "\
Examples:
  rhetor completions bash > ~/.local/share/bash-completion/completions/rhetor
  rhetor completions zsh > ~/.zfunc/_rhetor
  rhetor completions fish > ~/.config/fish/completions/rhetor.fish";
