#!/usr/bin/env bash
# Makes gold/, raw/ and edus/ in FOLDER for a split of GUM, without the masked Reddit documents.
#
#   RHETOR_CORPORA=corpora scripts/gum-inputs.sh train|dev|test FOLDER
set -euo pipefail

split=$1 out=$2 gum=${RHETOR_CORPORA:-corpora}/gum rhetor=${RHETOR:-target/release/rhetor}
mkdir -p "$out/gold"
awk -v wanted="$split" '/^#/ { inside = $2 == wanted } inside && $1 == "*" && $2 !~ /reddit/ { print $2 }' "$gum/splits.md" |
  while read -r name; do cp -f "$gum/rst/rstweb/$name.rs4" "$out/gold/"; done
convert() { "$rhetor" convert "$out/gold" --layout "$gum/dep" --to "$1" -o "$out/$2" 2>&1 | { grep -v ' does not keep ' >&2 || true; }; }
convert text raw
convert conllu edus
