#!/usr/bin/env bash
# Installs the last commit in each way that the README names, and parses a text with the result:
# outside the checkout, with an empty home folder and no hub.
#
#   scripts/check-install.sh [cargo-git] [cargo-package] [wheel] [pip-git]
#
# PROFILE=dev         builds with that profile instead of release.
# CARGO_TARGET_DIR=D  reuses what was compiled there.
# WHEEL_SOURCE=D      builds the wheel from that checkout, so that rhetor itself is reused too.
# WHEELS=D            leaves the wheel there.
set -euo pipefail

repository=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

profile=${PROFILE:-release}
wheels=${WHEELS:-$scratch/wheels}
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target}
export MATURIN_PEP517_ARGS="--profile $profile --locked"

git clone -q "$repository" "$scratch/source"
cd "$scratch"

# Each way installs into a folder of its own name.
cargo_install() {
  cargo install -q --locked --profile "$profile" --root "$scratch/$way" "$@"
}

pip() {
  [ -e "$way/bin/pip" ] || python3 -m venv "$scratch/$way"
  "$scratch/$way/bin/pip" -q --disable-pip-version-check "$@"
}

install() {
  case $way in
    cargo-git)
      cargo_install --git "file://$scratch/source" rhetor
      ;;
    cargo-package)
      (cd source && cargo package -q --locked --no-verify -p rhetor --target-dir "$scratch/packaged")
      tar -xzf packaged/package/rhetor-*.crate
      cargo_install --path rhetor-*/
      ;;
    wheel)
      rm -f "$wheels"/rhetor-*.whl
      pip wheel "${WHEEL_SOURCE:-./source}" -w "$wheels"
      pip install --no-index "$wheels"/rhetor-*.whl
      ;;
    pip-git)
      pip install "git+file://$scratch/source"
      ;;
    *)
      echo "error: unknown way $way" >&2
      exit 2
      ;;
  esac
}

# run_installed PROGRAM ARGUMENT...
run_installed() {
  mkdir -p "home-$way"
  (cd "home-$way" && env -i HOME="$PWD" HF_HUB_OFFLINE=1 "$scratch/$way/bin/$1" "${@:2}")
}

check() {
  run_installed rhetor parse --text "We left because it rained." |
    grep -F 'S causal-cause [2] because it rained.' >/dev/null
  if [ -e "$way/bin/python" ]; then
    run_installed python -c 'import rhetor; assert len(rhetor.Parser().parse("We left as it rained.").edus) == 2'
  fi
  echo "$way: parses"
}

[ $# -gt 0 ] || set -- cargo-git cargo-package wheel pip-git
for way; do
  install
  check
done
