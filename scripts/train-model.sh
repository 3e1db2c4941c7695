#!/usr/bin/env bash
# Trains a shipped model from its recipe into runs/NAME, and compares the result with the files in
# models/NAME. Running it again resumes. Only the same kind of processor gives the same bytes.
#
#   RHETOR_CORPORA=corpora scripts/train-model.sh NAME
set -euo pipefail
cd "$(dirname "$0")/.."

name=$1
rhetor=${RHETOR:-target/release/rhetor}
corpora=${RHETOR_CORPORA:-corpora}

RHETOR_CORPORA=$(realpath "$corpora") "$rhetor" train "models/$name/recipe.toml" -o "runs/$name"

for shipped in "models/$name"/*.safetensors; do
  if ! cmp -s "$shipped" "runs/$name/$(basename "$shipped")"; then
    echo "The weights differ. To ship them: cp runs/$name/{config.json,*.safetensors} models/$name/"
    exit
  fi
done
echo "The weights are those that are shipped."
