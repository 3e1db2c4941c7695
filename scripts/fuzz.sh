#!/usr/bin/env bash
# Fuzzes readers, seeded with the project's own files. Needs `cargo install cargo-fuzz`; stable Rust
# will do.
# The targets docx_xml and epub_xml also need unzip.
#
#   scripts/fuzz.sh [SECONDS [TARGET...]]
set -euo pipefail
cd "$(dirname "$0")/.."

rhetor=${RHETOR:-target/release/rhetor}
seconds=${1:-60}
targets=("${@:2}")
if [ ${#targets[@]} -eq 0 ]; then
  mapfile -t targets < <(cargo fuzz list)
fi

status=0
documents=tests/fixtures/documents

# Prints parts of an archive with a NUL after each, which is how the targets for XML take them.
join_parts() {
  for part in "${@:2}"; do
    unzip -p "$1" "$part"
    printf '\0'
  done
}

seed() {
  local target=$1 corpus=fuzz/corpus/$1
  mkdir -p "$corpus"
  case $target in
    docx | epub) cp "$documents"/*."$target" "$corpus" ;;
    docx_xml) join_parts "$documents/pandoc.docx" word/{document,styles,numbering}.xml >"$corpus/seed" ;;
    epub_xml)
      join_parts "$documents/pandoc.epub" META-INF/container.xml EPUB/{content.opf,nav.xhtml} \
        EPUB/text/{title_page,ch001,ch002}.xhtml >"$corpus/seed"
      ;;
    rels)
      "$rhetor" convert data/toy/train/storm.rs3 -o "$corpus/seed.rels" 2>/dev/null
      { cut -f 1-4,12,14,15 "$corpus/seed.rels" && printf '\0' && cat "$corpus/seed.conllu"; } >"$corpus/seed"
      ;;
    hilda) cp tests/fixtures/treebanks/*.tree "$corpus" ;;
    srt) cp "$documents/subtitles.srt" "$corpus" ;;
    vtt) { printf 'WEBVTT\n\n' && tr , . <"$documents/subtitles.srt"; } >"$corpus/seed" ;;
    csv) printf 'id,text\n1,"We left, late."\n' >"$corpus/seed" ;;
    tsv) printf 'id\ttext\n1\tWe left.\n' >"$corpus/seed" ;;
    *)
      "$rhetor" convert data/toy/dev tests/fixtures/v1/annotated.json tests/fixtures/input/treebank-style.out.dis \
        --to "${target/rs3/rs4}" -o "$corpus" 2>/dev/null
      ;;
  esac
}

for target in "${targets[@]}"; do
  seed "$target"
  case $target in
    docx* | epub*) max_length=40000 ;;
    *) max_length=3000 ;;
  esac
  # The readers have no unsafe code, so a sanitizer would only slow them.
  cargo fuzz run --sanitizer none --debug-assertions --codegen-units 8 "$target" -- \
    -max_total_time="$seconds" -max_len="$max_length" -timeout=10 -dict=fuzz/syntax.dict || status=1
done
exit $status
