"""Trains on a German or a Chinese treebank into runs/languages, and prints the test scores, as Markdown.

    python scripts/score_languages.py pcc|gcdt FOLDER SETUP...

FOLDER holds the rs3 files; for GCDT, in train, dev and test. A setup is an encoder, or `wang2017`.
Running it again resumes, and then times only what was left.
"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from measure import RHETOR, run
from score_model import from_raw_text, interval, parseval, table

RUNS = Path(os.environ.get("RUNS", "runs/languages"))


def pcc(folder: Path, scratch: Path) -> list[object]:
    """The corpus has no split, so every tenth text is the test set. Training holds out its own dev set."""
    (scratch / "train").mkdir()
    for number, path in enumerate(sorted(folder.glob("*.rs3"))):
        shutil.copy(path, scratch / ("train" if number % 10 else "gold"))
    return ["--train", scratch / "train"]


def gcdt(folder: Path, scratch: Path) -> list[object]:
    """Real text has brackets where the corpus has escapes."""
    for path in (folder / "test").glob("*.rs3"):
        (scratch / "gold" / path.name).write_text(path.read_text().replace("-LSB-", "[").replace("-RSB-", "]"))
    return ["--train", folder / "train", "--dev", folder / "dev"]


def german(text: str) -> str:
    text = re.sub(r'" (.*?) "', r'"\1"', text)
    return re.sub(r" (?=[,.;:!?)])|(?<=\() ", "", text)


def chinese(text: str) -> str:
    return re.sub(r"(?<![A-Za-z0-9]) | (?![A-Za-z0-9])", "", text)


def main() -> None:
    corpora = {"pcc": (pcc, german), "gcdt": (gcdt, chinese)}
    if len(sys.argv) < 4 or sys.argv[1] not in corpora:
        raise SystemExit(__doc__)
    name, folder, *setups = sys.argv[1:]
    split, as_written = corpora[name]
    rows: list[list[Any]] = []
    with tempfile.TemporaryDirectory() as scratch:
        gold, spaced, raw = (Path(scratch, own) for own in ["gold", "spaced", "raw"])
        gold.mkdir()
        raw.mkdir()
        data = split(Path(folder), Path(scratch))
        run(RHETOR, "convert", gold, "--to", "text", "-o", spaced)
        for path in spaced.iterdir():
            # One paragraph, since line breaks in rs3 need not be the author's.
            path.write_text(" ".join(path.read_text().split()))
            (raw / path.name).write_text(as_written(path.read_text()))
        for setup in setups:
            title = setup.split("/")[-1]
            model, scores = RUNS / f"{name}-{title}", []
            option = "--method" if setup == "wang2017" else "--encoder"
            trained = run(RHETOR, "train", *data, option, setup, "-o", model)
            for source in [gold, spaced, raw]:
                parsed = Path(scratch, f"{title}-{source.name}")
                run(RHETOR, "parse", source, "--model", model, "--to", "json", "-o", parsed)
                scores.append(run(RHETOR, "eval", gold, parsed, "--json").result())
            from_text = [from_raw_text(scores[1])[0], *from_raw_text(scores[2])]
            cost = [round(trained.processor_seconds / 60), trained.megabytes / 1e3]
            rows.append([title, *parseval(scores[0]["parseval"]), interval(scores[0]), *from_text, *cost])
    header = "Setup | S | N | R | F | 95% interval of F | EDUs, tokenised | EDUs, as written | F, as written"
    table(f"{header} | Core minutes | GB", rows)


if __name__ == "__main__":
    main()
