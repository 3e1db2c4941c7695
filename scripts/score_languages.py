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
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from measure import RHETOR, run
from score_model import Report, Row, full_interval, parseval_f1, print_table, raw_text_scores

RUNS = Path(os.environ.get("RUNS", "runs/languages"))


def split_pcc(folder: Path, scratch: Path) -> list[object]:
    """The corpus has no split, so every tenth text is the test set. Training holds out its own dev set."""
    (scratch / "train").mkdir()
    for index, path in enumerate(sorted(folder.glob("*.rs3"))):
        split = "gold" if index % 10 == 0 else "train"
        shutil.copy(path, scratch / split)
    return ["--train", scratch / "train"]


def split_gcdt(folder: Path, scratch: Path) -> list[object]:
    """The corpus's own split. The test set gets the brackets of real text in place of their escapes."""
    for path in (folder / "test").glob("*.rs3"):
        unescaped = path.read_text().replace("-LSB-", "[").replace("-RSB-", "]")
        (scratch / "gold" / path.name).write_text(unescaped)
    return ["--train", folder / "train", "--dev", folder / "dev"]


def detokenise_german(text: str) -> str:
    """Removes the spaces inside quotation marks and brackets, and before punctuation."""
    text = re.sub(r'" (.*?) "', r'"\1"', text)
    return re.sub(r" (?=[,.;:!?)])|(?<=\() ", "", text)


def detokenise_chinese(text: str) -> str:
    """Keeps only the spaces between Latin letters or digits."""
    return re.sub(r"(?<![A-Za-z0-9]) | (?![A-Za-z0-9])", "", text)


@dataclass
class Corpus:
    # Given the corpus's folder and a scratch folder, puts the test trees in the latter's `gold`,
    # and returns the options that name the training data.
    split: Callable[[Path, Path], list[object]]
    detokenise: Callable[[str], str]


CORPORA = {
    "pcc": Corpus(split_pcc, detokenise_german),
    "gcdt": Corpus(split_gcdt, detokenise_chinese),
}


def write_test_texts(corpus: Corpus, scratch: Path) -> None:
    """Writes the texts of `gold` to `tokenised`, and as an author would have written them to `raw`."""
    (scratch / "raw").mkdir()
    run(RHETOR, "convert", scratch / "gold", "--to", "text", "-o", scratch / "tokenised")
    for path in (scratch / "tokenised").iterdir():
        # One paragraph, since line breaks in rs3 need not be the author's.
        text = " ".join(path.read_text().split())
        path.write_text(text)
        (scratch / "raw" / path.name).write_text(corpus.detokenise(text))


def evaluate(model: Path, source: str, scratch: Path) -> Report:
    parsed = scratch / f"{model.name}-{source}"
    run(RHETOR, "parse", scratch / source, "--model", model, "--to", "json", "-o", parsed)
    return run(RHETOR, "eval", scratch / "gold", parsed, "--json").json()


def train_and_score(corpus_name: str, setup: str, data_options: list[object], scratch: Path) -> Row:
    title = setup.split("/")[-1]
    model = RUNS / f"{corpus_name}-{title}"
    setup_option = "--method" if setup == "wang2017" else "--encoder"
    training = run(RHETOR, "train", *data_options, setup_option, setup, "-o", model)
    from_edus = evaluate(model, "gold", scratch)
    from_tokens = evaluate(model, "tokenised", scratch)
    from_raw = evaluate(model, "raw", scratch)
    return [
        title,
        *parseval_f1(from_edus["parseval"]),
        full_interval(from_edus),
        raw_text_scores(from_tokens).segmentation,
        *raw_text_scores(from_raw),
        round(training.processor_seconds / 60),
        training.gigabytes,
    ]


def main() -> None:
    if len(sys.argv) < 4 or sys.argv[1] not in CORPORA:
        raise SystemExit(__doc__)
    name, folder, *setups = sys.argv[1:]
    corpus = CORPORA[name]
    with tempfile.TemporaryDirectory() as scratch_folder:
        scratch = Path(scratch_folder)
        (scratch / "gold").mkdir()
        data_options = corpus.split(Path(folder), scratch)
        write_test_texts(corpus, scratch)
        rows = [train_and_score(name, setup, data_options, scratch) for setup in setups]
    header = "Setup | S | N | R | F | 95% interval of F | EDUs, tokenised | EDUs, as written | F, as written"
    print_table(f"{header} | Core minutes | GB", rows)


if __name__ == "__main__":
    main()
