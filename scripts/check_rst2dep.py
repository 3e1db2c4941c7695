"""Checks that rst2dep reads rhetor's rs3 and rs4 with the dependencies that rhetor gives them.

pip install --no-deps rst2dep
python scripts/check_rst2dep.py RHETOR TREEBANK...
"""

import subprocess
import sys
import tempfile
from pathlib import Path


def arcs(path: Path) -> list[tuple[str, str, str]]:
    """Each EDU's rank, head and relation."""
    rows = [line.split("\t") for line in path.read_text().split("\n") if line.strip()]
    return [(row[2], row[6], row[7]) for row in rows]


def main() -> None:
    rhetor, *treebanks = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        out, checked, wrong = Path(scratch), 0, []
        for form in ["rsd", "rs3", "rs4"]:
            subprocess.run([rhetor, "convert", *treebanks, "--to", form, "-o", out / form], check=True)
        for form in ["rs3", "rs4"]:
            peer = [sys.executable, str(Path(__file__).with_name("speed_peers.py")), "rst2dep", "1"]
            subprocess.run([*peer, out / form, out / "theirs" / form], check=True, stdout=subprocess.DEVNULL)
            for ours in sorted((out / "rsd").glob("*.rsd")):
                checked += 1
                if arcs(ours) != arcs(out / "theirs" / form / ours.name):
                    wrong.append(f"{ours.stem}.{form}")
    print(f"rst2dep agrees on {checked - len(wrong)} of {checked} files", *wrong, sep="\n")
    sys.exit(bool(wrong) or not checked)


if __name__ == "__main__":
    main()
