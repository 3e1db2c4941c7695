"""Checks that rst2dep reads rhetor's rs3 and rs4 with the dependencies and signals that rhetor gives them.

pip install --no-deps rst2dep
python scripts/check_rst2dep.py RHETOR TREEBANK...
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

SPEED_PEERS = Path(__file__).with_name("speed_peers.py")
XML_FORMATS = ["rs3", "rs4"]

# These have signals on a node's only or first nucleus. rhetor gives them to its head EDU, and rst2dep drops them.
WITH_STRAY_SIGNALS = {"GUM_conversation_gossip", "GUM_letter_marcie3", "GUM_podcast_movie"}


class Arc(NamedTuple):
    """An EDU's attachment in an rsd file."""

    order: str
    head: str
    relation: str


def read_arcs(path: Path) -> list[Arc]:
    rows = [line.split("\t") for line in path.read_text().split("\n") if line.strip()]
    return [Arc(order=row[2], head=row[6], relation=row[7]) for row in rows]


def read_signal_types(path: Path) -> list[list[str]]:
    """Those of each EDU's relation. The programs spell the rest of a signal in slightly different ways."""
    rows = [line.split("\t") for line in path.read_text().split("\n") if line.strip()]
    return [sorted(re.findall(r"(?:^|;)([a-z]+)-", row[9])) for row in rows]


def agree(ours: Path, theirs: Path, format: str) -> bool:
    compares_signals = format == "rs4" and ours.stem not in WITH_STRAY_SIGNALS
    if compares_signals and read_signal_types(ours) != read_signal_types(theirs):
        return False
    return read_arcs(ours) == read_arcs(theirs)


def run_rst2dep(source: Path, out: Path) -> None:
    threads = "1"
    command = [sys.executable, str(SPEED_PEERS), "rst2dep", threads, str(source), str(out)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    rhetor, *treebanks = sys.argv[1:]
    checked = 0
    disagreements = []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for format in ["rsd", *XML_FORMATS]:
            subprocess.run([rhetor, "convert", *treebanks, "--to", format, "-o", scratch / format], check=True)
        for format in XML_FORMATS:
            theirs = scratch / "theirs" / format
            run_rst2dep(scratch / format, theirs)
            for ours in sorted((scratch / "rsd").glob("*.rsd")):
                checked += 1
                if not agree(ours, theirs / ours.name, format):
                    disagreements.append(f"{ours.stem}.{format}")
    print(f"rst2dep agrees on {checked - len(disagreements)} of {checked} files", *disagreements, sep="\n")
    if disagreements or not checked:
        sys.exit(1)


if __name__ == "__main__":
    main()
