#!/usr/bin/env bash
# Records what a build parses and trains, to show that a change alters neither. Run it with both
# builds on one machine, and compare the folders with `diff -r`.
#
#   RHETOR=target/release/rhetor RHETOR_CORPORA=corpora scripts/record-behaviour.sh FOLDER [STEP...]
#
# The steps are fixtures, tiny, small, hub, toy and linear; without any, all are run.
set -euo pipefail

out=$(realpath -m "$1")
shift
RHETOR=$(realpath "${RHETOR:-target/release/rhetor}")
RHETOR_CORPORA=$(realpath "${RHETOR_CORPORA:-corpora}")
export RHETOR RHETOR_CORPORA
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
scripts/gum-inputs.sh dev "$scratch"
mkdir -p "$out"

parsers=(combined two-stage chart shift-reduce eisner mst dep-chain dep-tree)
methods=(li2014 joty2012 wang2017 sagae2009 morey2018)

# parse NAME OPTION...: GUM dev from raw text.
parse() {
  "$RHETOR" parse "$scratch/raw" --to json -o "$out/$1" "${@:2}"
}

# train NAME OPTION...: keeps the weights, and the model in the scratch folder.
train() {
  "$RHETOR" train -o "$scratch/$1" "${@:2}"
  cp "$scratch/$1/model.safetensors" "$out/$1.safetensors"
  cp "$scratch/$1/config.json" "$out/$1.config.json"
}

# train_tiny NAME ENCODER_KEYS TABLES OPTION...: the test encoder on the toy treebank.
train_tiny() {
  cat >"$scratch/$1.toml" <<RECIPE
data = { train = "$PWD/data/toy/train", dev = "$PWD/data/toy/dev", layout = "$PWD/data/toy/layout" }
encoder = { name = "$PWD/tests/fixtures/encoder", rank = 4, $2 }
network = { window = 16, context = 3, hidden = 32 }
$3
RECIPE
  train "tiny-$1" "$scratch/$1.toml" --epochs 4 "${@:4}"
}

record_fixtures() {
  for model in v1/model v2/model "${methods[@]/#/v2/}"; do
    parse "fixture-${model/\//-}" --model "tests/fixtures/$model"
  done
}

record_tiny() {
  train_tiny lora 'tuning = "adapters"' ''
  train_tiny portable 'tuning = "adapters"' '' --full-precision
  train_tiny full 'tuning = "full"' ''
  train_tiny frozen 'tuning = "frozen"' ''
  train_tiny top 'top_layers = 1' 'training = { longest = 4 }'
  train_tiny adapted 'tuning = "adapters"' '' --init tests/fixtures/v1/model
  train_tiny student 'tuning = "adapters"' \
    "teacher = { model = \"$scratch/tiny-lora\", texts = [\"$PWD/data/sample.txt\"] }"
}

record_small() {
  for parser in "${parsers[@]}"; do
    parse "small-$parser" --parser "$parser"
  done
  "$RHETOR" parse data/sample.txt --parser chart --best 50 --to jsonl >"$out/small-best.jsonl"
  "$RHETOR" parse data/sample.txt --sentences --to json >"$out/small-sentences.json"
  "$RHETOR" parse data/sample.txt --full-precision --to json >"$out/small-f32.json"
}

record_hub() {
  parse base --model base
  parse scidtb --model scidtb
}

record_toy() {
  train toy data/toy/recipe.toml
}

record_linear() {
  for method in "${methods[@]}"; do
    train "$method" data/recipes/gum-linear.toml --method "$method"
  done
}

[ $# -gt 0 ] || set -- fixtures tiny small hub toy linear
for step; do
  "record_$step"
done
