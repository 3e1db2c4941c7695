#!/usr/bin/env bash
# Installs the last commit in each way that the README names, and parses a text with the result: outside the checkout,
# with an empty home folder and no hub.
#
#   [PROFILE=dev] [CARGO_TARGET_DIR=...] scripts/check-install.sh [cargo-git] [cargo-package] [wheel] [pip-git]
#
# A target folder saves compiling the dependencies again. With WHEELS set, the wheel is left in that folder.
set -euo pipefail

repository=$(cd "$(dirname "$0")/.." && pwd) profile=${PROFILE:-release} scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target} MATURIN_PEP517_ARGS="--profile $profile --locked"
wheels=${WHEELS:-$scratch/wheels}
git clone -q "$repository" "$scratch/source"
cd "$scratch"

install() { cargo install -q --locked --profile "$profile" --root "$scratch/$way" "$@"; }
pip() { python3 -m venv "$scratch/$way" && "$scratch/$way/bin/pip" -q --disable-pip-version-check "$@"; }

[ $# -gt 0 ] || set -- cargo-git cargo-package wheel pip-git
for way; do
  case $way in
    cargo-git) install --git "file://$scratch/source" rhetor ;;
    cargo-package)
      (cd source && cargo package -q --locked --no-verify -p rhetor --target-dir "$scratch/packaged")
      tar -xzf packaged/package/rhetor-*.crate
      install --path rhetor-*/
      ;;
    wheel)
      rm -f "$wheels"/rhetor-*.whl
      pip wheel ./source -w "$wheels"
      pip install --no-index "$wheels"/rhetor-*.whl
      ;;
    pip-git) pip install "git+file://$scratch/source" ;;
    *) echo "error: unknown way $way" >&2 && exit 2 ;;
  esac
  mkdir "home-$way"
  bare() { (cd "home-$way" && env -i HOME="$PWD" HF_HUB_OFFLINE=1 "$scratch/$way/bin/$1" "${@:2}"); }
  bare rhetor parse --text "We left because it rained." | grep -F 'S causal-cause [2] because it rained.' >/dev/null
  [ ! -e "$way/bin/python" ] || bare python -c 'import rhetor; assert len(rhetor.Parser().parse("We left as it rained.").edus) == 2'
  echo "$way: parses"
done
