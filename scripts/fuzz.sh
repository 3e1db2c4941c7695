#!/usr/bin/env bash
# Fuzzes readers, seeded with the project's own files. Needs `cargo install cargo-fuzz`; stable Rust
# will do.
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

seeds=(
  data/toy/dev
  tests/fixtures/v1/annotated.json
  tests/fixtures/input/treebank-style.out.dis
)

status=0
for target in "${targets[@]}"; do
  # A target is named after its format. The rs3 reader also reads rs4, which holds more.
  format=${target/rs3/rs4}
  "$rhetor" convert "${seeds[@]}" --to "$format" -o "fuzz/corpus/$target" 2>/dev/null
  # The readers have no unsafe code, so a sanitizer would only slow them.
  cargo fuzz run --sanitizer none --debug-assertions --codegen-units 8 "$target" -- \
    -max_total_time="$seconds" -max_len=3000 -timeout=10 -dict=fuzz/syntax.dict || status=1
done
exit $status
