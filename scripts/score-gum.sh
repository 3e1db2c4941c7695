#!/usr/bin/env bash
# Scores a model's parsers on a split of GUM, from gold EDUs and from raw text.
#
#   RHETOR_CORPORA=corpora scripts/score-gum.sh [dev|test [OPTIONS FOR rhetor parse...]]
set -euo pipefail

split=${1:-dev}
rhetor=$(realpath "${RHETOR:-target/release/rhetor}") layout=$(realpath "${RHETOR_CORPORA:-corpora}/gum/dep")
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
"$(dirname "$0")/gum-inputs.sh" "$split" "$out"
for input in edus raw; do
  for parser in two-stage eisner mst; do
    "$rhetor" parse "$out/$input" --parser "$parser" --to json -o "$out/$input-$parser" "${@:2}"
  done
  (cd "$out" && "$rhetor" eval --layout "$layout" gold "$input"-{two-stage,eisner,mst})
  echo
done
