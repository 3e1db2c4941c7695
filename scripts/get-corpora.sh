#!/usr/bin/env bash
# Fetches treebanks at the commits that rhetor's figures were measured on.
#
#   scripts/get-corpora.sh [FOLDER [gum|scidtb|multilingual|chunking ...]]
#
# FOLDER defaults to ./corpora. GUM_URL, GUM_COMMIT, SCIDTB_URL and SCIDTB_COMMIT name another source.
set -euo pipefail

folder=${1:-corpora}
names=("${@:2}")
if [ ${#names[@]} -eq 0 ]; then
  names=(gum scidtb)
fi

chunking_data=chunking_evaluation/evaluation_framework/general_evaluation_data

# fetch NAME URL COMMIT TERMS PATH...: checks the paths out, and moves them into place only when all
# has worked.
fetch() {
  local name=$1
  local url=$2
  local commit=$3
  local terms=$4
  shift 4
  if [ -e "$folder/$name" ]; then
    echo "$folder/$name exists, and is left as it is" >&2
    return
  fi

  local draft=$scratch/$name
  git init -q "$draft"
  git -C "$draft" remote add origin "$url"
  git -C "$draft" sparse-checkout set --no-cone "$@"
  git -C "$draft" fetch -q --depth 1 --filter=blob:none origin "$commit"
  git -C "$draft" -c core.autocrlf=false checkout -q FETCH_HEAD
  rm -rf "$draft/.git"

  # Two of them keep their data further down.
  local inner
  for inner in dataset "$chunking_data"; do
    if [ -d "$draft/$inner" ]; then
      draft=$draft/$inner
    fi
  done
  if [ -z "$(ls "$draft")" ]; then
    echo "error: $url has none of $*" >&2
    exit 1
  fi
  printf 'Repository: %s\nCommit: %s\n%s\n' "$url" "$commit" "$terms" >"$draft/SOURCE.txt"
  mv "$draft" "$folder/$name"
  echo "$folder/$name: $terms" >&2
}

fetch_gum() {
  local url=${GUM_URL:-https://github.com/amir-zeldes/gum}
  local commit=${GUM_COMMIT:-72ce5ac14978a324c2fd18d49484e65292cbe316}
  local terms="GUM, by Amir Zeldes and the annotators in LICENSE.txt."
  terms+=" Some texts are for non-commercial use only."
  fetch gum "$url" "$commit" "$terms" \
    /LICENSE.txt /splits.md '/dep/GUM_*' '/rst/'{dependencies,lisp_binary,lisp_nary,rstweb}'/GUM_*'
}

fetch_scidtb() {
  local url=${SCIDTB_URL:-https://github.com/PKU-TANGENT/SciDTB}
  local commit=${SCIDTB_COMMIT:-1520d612fb19f739e099be867128360898219f24}
  local terms="SciDTB, by Yang and Li (2018). It states no licence."
  fetch scidtb "$url" "$commit" "$terms" /dataset/{train,dev,test}/ /{train,dev,test}/
}

fetch_chunking() {
  local terms="The benchmark of Smith and Troynikov (2024), MIT. Its texts keep their own terms."
  fetch chunking https://github.com/brandonstarxel/chunking_evaluation \
    d451fc4cf56e417b755994b4ca5212fd5057c0d2 "$terms" "/$chunking_data/"{corpora/,questions_df.csv}
}

mkdir -p "$folder"
scratch=$(mktemp -d "$folder/.fetch.XXXXXX")
trap 'rm -rf "$scratch"' EXIT
for name in "${names[@]}"; do
  case $name in
    gum) fetch_gum ;;
    scidtb) fetch_scidtb ;;
    multilingual) python3 "$(dirname "$0")/get_multilingual.py" "$folder/multilingual" ;;
    chunking) fetch_chunking ;;
    *)
      echo "error: unknown corpus $name; choose gum, scidtb, multilingual or chunking" >&2
      exit 2
      ;;
  esac
done
