#!/usr/bin/env bash
# Makes gold/, raw/ and edus/ in FOLDER for a split of GUM, without the masked Reddit documents.
#
#   RHETOR_CORPORA=corpora scripts/gum-inputs.sh train|dev|test FOLDER
set -euo pipefail

split=$1
out=$2
gum=${RHETOR_CORPORA:-corpora}/gum
rhetor=${RHETOR:-target/release/rhetor}

# Prints the names of the split's documents. splits.md lists them as bullets under a heading.
list_documents() {
  awk -v wanted="$split" '
    /^#/ { in_split = ($2 == wanted) }
    in_split && $1 == "*" && $2 !~ /reddit/ { print $2 }
  ' "$gum/splits.md"
}

# Passes messages on to stderr, except the warnings about what a format does not keep.
drop_loss_warnings() {
  grep -v ' does not keep ' >&2 || true
}

# convert_gold FORMAT SUBFOLDER
convert_gold() {
  "$rhetor" convert "$out/gold" --layout "$gum/dep" --to "$1" -o "$out/$2" 2>&1 | drop_loss_warnings
}

mkdir -p "$out/gold"
list_documents | while read -r name; do
  cp -f "$gum/rst/rstweb/$name.rs4" "$out/gold/"
done
convert_gold text raw
convert_gold conllu edus
