#!/usr/bin/env bash
# Checks that rhetor works on a GPU, and times it there. See docs/gpus.md.
#
#   scripts/check-gpu.sh pack [TEXTS]    builds target/gpu-check/rhetor-gpu-check.tar.xz
#   check-gpu.sh run [DEVICE]            checks and times, in the unpacked bundle or in the checkout
#
# TEXTS is a folder of documents to parse and to train on; the default is the manual. BINARY and MODEL
# name a program and a model to pack instead of a new cuda build and models/small. DEVICE is cuda, the
# default, cuda:N, metal, or portable, which runs the code for GPUs on the CPU.
set -euo pipefail
export LC_ALL=C

here=$(cd "$(dirname "$0")" && pwd)
name=rhetor-gpu-check
archive=$here/../target/gpu-check/$name.tar.xz
max_bytes=55000000
# Whatever is still running then is stopped, so that the report comes within eight minutes.
max_seconds=460

pack() {
  local root=$here/.. binary=${BINARY:-}
  if [ -z "$binary" ]; then
    local tools=${PLATFORM_TOOLS:-$root/target/platforms}
    # shellcheck source=scripts/cuda-toolkit.sh
    . "$here/cuda-toolkit.sh"
    cargo build --locked --release --no-default-features --features cuda \
      --manifest-path "$root/Cargo.toml" --target-dir "$tools/target-cuda"
    binary=$tools/target-cuda/release/rhetor
  fi

  local bundle=$work/$name
  mkdir -p "$bundle/texts" "$(dirname "$archive")"
  strip -o "$bundle/rhetor" "$binary"
  cp -R "$here/check-gpu.sh" "$here/pytorch_peer.py" "$root/data/toy" "$root/LICENSE" "$bundle"
  cp -R "${MODEL:-$root/models/small}" "$bundle/model"
  if [ $# -gt 0 ]; then cp "$1"/* "$bundle/texts"; else cp "$root"/docs/*.md "$bundle/texts"; fi
  XZ_OPT="-T0 ${XZ_OPT:-}" tar -cJf "$archive" -C "$work" $name

  local bytes
  bytes=$(wc -c <"$archive")
  echo "$(cd "$(dirname "$archive")" && pwd)/$name.tar.xz: $((bytes / 1000000)) MB"
  # Another program may have the models built in.
  [ -n "${BINARY:-}" ] || [ "$bytes" -lt $max_bytes ] || fail "the bundle must be under $((max_bytes / 1000000)) MB"
}

fail() {
  echo "error: $*" >&2
  return 1
}

# calculate FORMAT EXPRESSION
calculate() { awk "BEGIN { printf \"$1\", ($2) }"; }
holds() { awk "BEGIN { exit !($1) }"; }

in_time() {
  [ $SECONDS -lt $max_seconds ] || fail "no time was left for this"
  timeout --signal=KILL $((max_seconds - SECONDS)) "$@"
}

rhetor() { in_time "$bundle/rhetor" "$@"; }

# check TITLE FUNCTION [ARGUMENT...]: runs a part of the check, and adds its verdict and what it
# printed to the report. Its messages are added only if it fails.
check() {
  echo "$SECONDS s: $1" >&2
  set +e
  (set -e; "${@:2}") >printed 2>messages
  local status=$?
  set -e
  if [ $status = 0 ]; then
    echo "ok      $1"
  else
    echo "FAILED  $1 (status $status)"
    tail -n 8 messages >>printed
    failures=$((failures + 1))
  fi
  sed 's/^./        &/' printed
}

describe_machine() {
  echo "system    $(uname -srm)"
  echo "cpu       $(grep -m 1 'model name' /proc/cpuinfo | cut -d : -f 2 | xargs), $(nproc) threads"
  if command -v nvidia-smi >/dev/null; then
    nvidia-smi --query-gpu=name,memory.total,driver_version --format=csv,noheader | sed 's/^/gpu       /'
  fi
}

# The CPU's parses of the texts are both the reference and the treebank that steps are timed on.
parse_on_cpu() {
  rhetor convert "$bundle/texts" --to text -o texts
  if [ "$device" = portable ]; then
    # That path is slow on a CPU, so it gets the start of three texts.
    find texts -type f | sort | tail -n +4 | xargs rm -f
    sed -i '9,$d' texts/*
  fi
  rhetor parse texts --model "$bundle/model" --device cpu --full-precision --to json -o trees
  echo "$(find texts -type f | wc -l) texts, $(cat texts/* | wc -w) words"
}

compare_parses() {
  local full lowest=99
  rhetor parse texts --model "$bundle/model" --device "$device" --to json -o parsed
  full=$(rhetor eval trees parsed --labels fine | awk '/Original Parseval/ && !found++ { print $6 }')
  echo "Full F1 against the CPU's trees in f32: $full (at least $lowest)"
  holds "$full >= $lowest"
}

repeat_parses() {
  rhetor parse texts --model "$bundle/model" --device "$device" --to jsonl >many-threads.jsonl
  rhetor parse texts --model "$bundle/model" --device "$device" --to jsonl --threads 1 >one-thread.jsonl
  cmp many-threads.jsonl one-thread.jsonl
}

# A GPU draws other dropout masks than the CPU, so there is no dropout.
write_toy_recipe() {
  cat >toy.toml <<END
data = { train = "$bundle/toy/train", dev = "$bundle/toy/dev" }
encoder = { dropout = 0.0 }
training = { init = "$bundle/model", epochs = 6, dropout = 0.0, shortest = 1, parsers = ["combined"] }
END
}

losses() { sed -n 's/.*epoch [0-9]*\/[0-9]*: loss \([0-9.]*\);.*/\1/p' "$1" | xargs; }

# train_toy FOLDER OPTION...: its messages go to FOLDER.log too.
train_toy() { rhetor train toy.toml -o "$@" 2>&1 | tee "$1.log" >&2; }

compare_training() {
  write_toy_recipe
  train_toy toy-cpu --device cpu
  train_toy toy-device --device "$device"
  local expected actual epoch
  read -ra expected <<<"$(losses toy-cpu.log)"
  read -ra actual <<<"$(losses toy-device.log)"
  echo "losses on the CPU: ${expected[*]}"
  echo "losses on $device: ${actual[*]}"
  # Training magnifies rounding, so the later epochs drift apart.
  for epoch in 0 1; do
    holds "(${actual[epoch]} / ${expected[epoch]} - 1) ^ 2 < 0.05 ^ 2" || fail "the losses differ by over 5%"
  done
  holds "${actual[5]} < 1.5 * ${expected[5]}" || fail "the loss did not fall as it does on the CPU"
}

resume_training() {
  "$bundle/rhetor" train toy.toml -o toy-killed --device "$device" 2>killed.log &
  local run=$!
  until grep -q 'epoch 2/' killed.log || ! kill -0 $run || [ $SECONDS -ge $max_seconds ]; do sleep 0.02; done
  kill -KILL $run
  wait $run || true
  train_toy toy-killed --device "$device"
  grep -o 'resuming at.*' toy-killed.log
  cmp toy-device/model.safetensors toy-killed/model.safetensors
}

# write_sized_recipe SIZE LAYERS WIDTH HEADS VOCABULARY RANK
write_sized_recipe() {
  mkdir -p "$1/encoder"
  cp "$bundle/model/tokenizer.json" "$1/encoder"
  cat >"$1/encoder/config.json" <<END
{"model_type": "bert", "num_hidden_layers": $2, "hidden_size": $3, "intermediate_size": $((4 * $3)),
 "num_attention_heads": $4, "vocab_size": $5, "max_position_embeddings": 512, "type_vocab_size": 1,
 "hidden_act": "gelu"}
END
  # Each step is one document. The run is long enough to learn where EDUs start, so that the model
  # has a usual amount of work when it parses.
  cat >"$1/recipe.toml" <<END
data = { train = "../trees", dev = "$bundle/toy/dev", relations = "gum" }
encoder = { name = "encoder", rank = $6, learning_rate = 4e-4 }
training = { epochs = $epochs, shortest = 1, longest = 10000, parsers = ["combined"] }
signals = { epochs = 1 }
output = { include_encoder = false }
END
}

time_training() {
  write_sized_recipe "$@"
  local milliseconds
  milliseconds=$(rhetor time-training "$1/recipe.toml" --device "$device" -o "$1/model")
  echo "$milliseconds ms a step"
}

time_pytorch() {
  in_time python3 "$bundle/pytorch_peer.py" "$1/encoder" "$1/model/windows.json" "$6" "$device"
}

# seconds_to_parse SIZE DEVICE INPUT...: of the whole process.
seconds_to_parse() {
  local TIMEFORMAT=%R
  { time rhetor parse --model "$1/model" --device "$2" --to jsonl "${@:3}" >"$1/parsed.jsonl" 2>&3; } 3>&2 2>&1
}

# copy_texts COPIES
copy_texts() {
  rm -rf copies && mkdir copies
  local copy text
  for copy in $(seq "$1"); do
    for text in texts/*; do ln "$text" "copies/$copy-${text#texts/}"; done
  done
}

# time_parsing_on SIZE DEVICE: sets `speed`. The texts are repeated until they take some seconds.
time_parsing_on() {
  local start seconds copies=1 words
  start=$(seconds_to_parse "$@" --text "It works, because we tried it.")
  while true; do
    copy_texts $copies
    seconds=$(seconds_to_parse "$@" copies)
    if holds "$seconds - $start > $min_parsing_seconds"; then break; fi
    copies=$((4 * copies))
  done
  words=$((copies * $(cat texts/* | wc -w)))
  speed=$(calculate %d "$words / ($seconds - $start)")
  echo "$2: $speed words a second, after $start s to start ($words words in $seconds s)"
}

time_parsing() {
  local speed cpu_speed
  time_parsing_on "$1" cpu
  cpu_speed=$speed
  time_parsing_on "$1" "$device"
  echo "$(calculate %.1f "$speed / $cpu_speed") times as fast as the CPU"
}

time_size() {
  check "training at the size of $1" time_training "$@"
  if $has_pytorch; then
    check "PyTorch at the size of $1" time_pytorch "$@"
  fi
  check "parsing at the size of $1" time_parsing "$1"
  rm -rf "$1"
}

report() {
  check "the machine" describe_machine
  check "rhetor doctor" rhetor doctor --model "$bundle/model" --device "$device"
  check "parsing on the CPU" parse_on_cpu
  check "parses agree with the CPU's" compare_parses
  check "parses do not depend on the threads" repeat_parses
  check "training with --init agrees with the CPU's" compare_training
  check "a killed run resumes, and gives the same weights" resume_training

  local has_pytorch=true epochs=4 min_parsing_seconds=3
  if ! python3 -c 'import torch' 2>/dev/null; then
    has_pytorch=false
    echo "skipped PyTorch, which is not installed"
  fi
  if [ "$device" = portable ]; then
    epochs=2 min_parsing_seconds=0.5
    time_size toy 2 64 4 30522 8
    echo "skipped the sizes of small, base and large, which take too long without a GPU"
  else
    time_size base 12 768 12 50265 32
    time_size large 24 1024 16 50265 16
    time_size small 12 384 12 30522 128
  fi
  echo "$failures failed, in $SECONDS s"
}

run() {
  local device=${1:-cuda} bundle=$here failures=0
  if [ ! -e "$bundle/rhetor" ]; then
    [ -e "$archive" ] || fail "there is no bundle: run scripts/check-gpu.sh pack"
    tar -xJf "$archive" -C "$work"
    bundle=$work/$name
  fi
  cd "$work"
  report >report.txt
  cat report.txt
  [ $failures = 0 ]
}

case ${1:-} in
  pack | run)
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    "$@"
    ;;
  *)
    sed -n '2,9s/^# \?//p' "$0" >&2
    exit 2
    ;;
esac
