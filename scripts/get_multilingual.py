"""Fetches the treebanks of the model multi, apart from GUM, for get-corpora.sh.

    python scripts/get_multilingual.py FOLDER

Each gets a folder with train, dev and test, and with raw if it has untokenised texts. A checksum
shows whether the files are those that the model was trained and scored on.
"""

import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

SPLITS = ["train", "dev", "test"]


@dataclass(frozen=True)
class Repository:
    name: str
    commit: str
    # What to check out, as in a .gitignore.
    patterns: tuple[str, ...]


DISRPT_CORPORA = [
    "eus.rst.ert",
    "fas.rst.prstc",
    "fra.sdrt.annodis",
    "nld.rst.nldt",
    "por.rst.cstn",
    "spa.rst.rststb",
    "spa.rst.sctb",
    "zho.rst.gcdt",
    "zho.rst.sctb",
]
DISRPT_2025 = Repository(
    "disrpt/sharedtask2025",
    "30efe3716d6ff31ef583ab0103caccffba78286c",
    tuple(f"{corpus}/" for corpus in DISRPT_CORPORA),
)
DISRPT_EARLIER = Repository(
    "disrpt/latest", "4b108292bfdaa55e7833c7b7f85c6fb320b18b1b", ("deu.rst.pcc/", "eus.rst.ert/")
)
PCC = Repository("PeterBourgonje/pcc2.2", "8fdbe67ead5d33886f913f2416ba3f56ed6069e5", ("rst/", "primary-data/"))
PERSIAN = Repository("hadiveisi/PersianRST", "28494a2e46baf9770ae67257019e58709b87c8f6", ("/Corpus/",))
# A third party's copy.
CSTNEWS = Repository("jorgeAndoni/TextSummarizer", "52df99643ec4d700fde115e36fe5c41a6f385377", ("/Corpus/CSTNews/",))
RUSSIAN = Repository(
    "tchewik/bilingualrsp",
    "d11e9a37847239f9f2a4cf6b2c8dec148fe0bd4d",
    ("/data/RRG.zip", "/data/rurstb_rs3.zip", "/data/gum_file_lists/"),
)
GCDT = Repository("logan-siyao-peng/GCDT", "6846a7e21a3a91f29e1376fe4a0f27c4810f2f51", ("/data/rs3/", "/data/xml/"))

# Gives the folder of a repository's files.
Checkout = Callable[[Repository], Path]


def check_out(scratch: Path, repository: Repository) -> Path:
    folder = scratch / repository.name
    if folder.exists():
        return folder
    folder.mkdir(parents=True)
    for arguments in (
        ["init", "-q"],
        ["remote", "add", "origin", f"https://github.com/{repository.name}"],
        ["sparse-checkout", "set", "--no-cone", *repository.patterns],
        ["fetch", "-q", "--depth", "1", "--filter=blob:none", "origin", repository.commit],
        ["-c", "core.autocrlf=false", "checkout", "-q", "FETCH_HEAD"],
    ):
        subprocess.run(["git", "-C", folder, *arguments], check=True)
    return folder


def find(folder: Path, pattern: str) -> Path:
    """The match with the shortest path, which passes over copies such as `NAME segmentados/`."""
    matches = sorted(folder.rglob(pattern), key=lambda path: (len(str(path)), path))
    if not matches:
        raise SystemExit(f"error: {folder.name} has no {pattern}")
    return matches[0]


def copy(files: Iterable[Path], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copy(file, folder)


def documents_of_split(disrpt: Path, corpus: str, split: str) -> list[str]:
    conllu = find(disrpt, f"{corpus}_{split}.conllu").read_text(encoding="utf-8")
    return re.findall(r"^# newdoc[ _]id = (\S+)", conllu, re.MULTILINE)


def unzip(archive: Path) -> Path:
    folder = archive.with_suffix("")
    with zipfile.ZipFile(archive) as contents:
        contents.extractall(folder, [name for name in contents.namelist() if "__MACOSX" not in name])
    return folder


def get_disrpt(corpus: str, checkout: Checkout, split: str, out: Path) -> None:
    files = [find(checkout(DISRPT_2025), f"{corpus}_{split}.{extension}") for extension in ("conllu", "rels")]
    copy(files, out / split)


def get_basque(checkout: Checkout, split: str, out: Path) -> None:
    get_disrpt("eus.rst.ert", checkout, split, out)
    # The later test file lacks a quarter of the relations.
    if split == "test":
        copy([find(checkout(DISRPT_EARLIER), "eus.rst.ert_test.rels")], out / split)


def get_german(checkout: Checkout, split: str, out: Path) -> None:
    names = documents_of_split(checkout(DISRPT_EARLIER), "deu.rst.pcc", split)
    copy((find(checkout(PCC), f"{name}.rs3") for name in names), out / split)
    copy((find(checkout(PCC), f"primary-data/{name}.txt") for name in names), out / "raw" / split)


def get_persian(checkout: Checkout, split: str, out: Path) -> None:
    names = documents_of_split(checkout(DISRPT_2025), "fas.rst.prstc", split)
    copy((find(checkout(PERSIAN), f"{name}.rs3") for name in names), out / split)


def get_portuguese(checkout: Checkout, split: str, out: Path) -> None:
    names = documents_of_split(checkout(DISRPT_2025), "por.rst.cstn", split)
    copy((find(checkout(CSTNEWS), f"{name}.rs3") for name in names), out / split)
    copy((find(checkout(CSTNEWS), f"Textos-fonte*/{name}.txt") for name in names), out / "raw" / split)


def get_russian_gum(checkout: Checkout, split: str, out: Path) -> None:
    names = re.findall(r"GUM_[a-z]+_[a-z0-9]+", find(checkout(RUSSIAN), f"files.{split}").read_text())
    trees = unzip(find(checkout(RUSSIAN), "RRG.zip"))
    copy((find(trees, f"{name}_RU.rs3") for name in names), out / split)


def get_russian_treebank(checkout: Checkout, split: str, out: Path) -> None:
    copy(unzip(find(checkout(RUSSIAN), "rurstb_rs3.zip")).rglob(f"{split}.*.rs3"), out / split)


def get_chinese(checkout: Checkout, split: str, out: Path) -> None:
    copy(checkout(GCDT).glob(f"data/rs3/{split}/*.rs3"), out / split)
    copy(checkout(GCDT).glob(f"data/xml/{split}/*.xml"), out / "raw" / split)
    copy([find(checkout(DISRPT_2025), f"zho.rst.gcdt_{split}.conllu")], out / "disrpt")


@dataclass
class Treebank:
    # Copies one split into the treebank's folder.
    get: Callable[[Checkout, str, Path], None]
    checksum: str


TREEBANKS = {
    "deu.pcc": Treebank(get_german, "770cf83e6b443550"),
    "eus.ert": Treebank(get_basque, "5a0c0e16bdda966e"),
    "fas.prstc": Treebank(get_persian, "1f30613c0ac7abae"),
    "fra.annodis": Treebank(partial(get_disrpt, "fra.sdrt.annodis"), "79b178879a37866e"),
    "nld.nldt": Treebank(partial(get_disrpt, "nld.rst.nldt"), "3d621015bddfb44b"),
    "por.cstn": Treebank(get_portuguese, "4579dc78651c42ba"),
    "rus.rrg": Treebank(get_russian_gum, "11c997737c2ddca3"),
    "rus.rrt": Treebank(get_russian_treebank, "0de987514547a313"),
    "spa.rststb": Treebank(partial(get_disrpt, "spa.rst.rststb"), "6c06a89373eadaea"),
    "spa.sctb": Treebank(partial(get_disrpt, "spa.rst.sctb"), "db3e8130e61f2d44"),
    "zho.gcdt": Treebank(get_chinese, "bc6298d9dd9891f3"),
    "zho.sctb": Treebank(partial(get_disrpt, "zho.rst.sctb"), "c4bd06c584966da0"),
}


def checksum(folder: Path) -> str:
    """Of the names and contents of the splits and the raw texts."""
    files = (path for part in [*SPLITS, "raw"] for path in (folder / part).rglob("*") if path.is_file())
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in files):
        digest.update(name.encode() + b"\0" + (folder / name).read_bytes())
    return digest.hexdigest()[:16]


def get_all(checkout: Checkout, folder: Path, scratch: Path) -> list[str]:
    """Moves each treebank into place when it is whole. Returns those whose checksum differs."""
    for name, treebank in TREEBANKS.items():
        if (folder / name).exists():
            print(f"{folder / name} exists, and is left as it is", file=sys.stderr)
            continue
        for split in SPLITS:
            treebank.get(checkout, split, scratch / name)
        (scratch / name).rename(folder / name)
    return [name for name, treebank in TREEBANKS.items() if checksum(folder / name) != treebank.checksum]


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".fetch.") as scratch:
        differing = get_all(partial(check_out, Path(scratch)), folder, Path(scratch))
    print(f"{folder}: models/multi/README.md has the credit and the terms of each treebank.", file=sys.stderr)
    if differing:
        raise SystemExit(f"error: these differ from the files that the recipe of multi expects: {', '.join(differing)}")


if __name__ == "__main__":
    main()
