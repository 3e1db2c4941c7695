"""Scores the articles that rhetor reads from saved web pages, and prints a row for each page, as Markdown.

    RHETOR_CORPORA=corpora python scripts/score_pages.py [--whole-page] [PAGE...]

`pages/saved` holds the pages, and `pages/article` the article of each under the same name. A page's score is the F1
over bags of lower-cased words of two or more letters. The article's `pre` and `table` elements do not count.
"""

import argparse
import re
import statistics
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from html.parser import HTMLParser

from measure import CORPORA, RHETOR
from score_model import Row, print_table

PAGES = CORPORA / "pages"
UNCOUNTED_ELEMENTS = {"pre", "table"}


class ArticleText(HTMLParser):
    """Collects the text that counts. Every tag ends a word."""

    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self.uncounted_depth = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in UNCOUNTED_ELEMENTS:
            self.uncounted_depth += 1

    def handle_endtag(self, tag: str) -> None:
        if tag in UNCOUNTED_ELEMENTS:
            self.uncounted_depth -= 1

    def handle_data(self, data: str) -> None:
        if self.uncounted_depth == 0:
            self.pieces.append(data)


@dataclass
class Score:
    """In percent."""

    precision: float
    recall: float
    f1: float


def bag_of_words(text: str) -> Counter[str]:
    return Counter(re.findall(r"[^\W\d_]{2,}", text.lower()))


def expected_text(page: str) -> str:
    parser = ArticleText()
    parser.feed((PAGES / "article" / page).read_text(encoding="utf-8"))
    return " ".join(parser.pieces)


def read_text(page: str, options: list[str]) -> str:
    """What rhetor reads. A page that it refuses scores nothing."""
    command = [RHETOR, "convert", str(PAGES / "saved" / page), "--to", "text", *options]
    process = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if process.returncode != 0:
        print(process.stderr, end="", file=sys.stderr)
    return process.stdout


def score_page(page: str, options: list[str]) -> Score:
    expected = bag_of_words(expected_text(page))
    read = bag_of_words(read_text(page, options))
    shared = (expected & read).total()
    if shared == 0:
        return Score(precision=0.0, recall=0.0, f1=0.0)
    return Score(
        precision=100 * shared / read.total(),
        recall=100 * shared / expected.total(),
        f1=200 * shared / (read.total() + expected.total()),
    )


def print_means(f1_scores: list[float]) -> None:
    """`f1_scores` are those of all pages, in order of name."""
    held_out = f1_scores[2::3]
    developed_on = [f1 for index, f1 in enumerate(f1_scores) if index % 3 != 2]
    rows: list[Row] = [
        [f"The {len(developed_on)} that the rules were developed on", statistics.mean(developed_on)],
        [f"The other {len(held_out)}: every third by name", statistics.mean(held_out)],
        [f"All {len(f1_scores)}", statistics.mean(f1_scores)],
    ]
    print_table("Pages | Mean F1", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Scores the articles that rhetor reads from saved web pages.")
    parser.add_argument("pages", nargs="*", metavar="PAGE", help="a file's name; the default is all of them")
    parser.add_argument("--whole-page", action="store_true", help="score the whole of each page")
    arguments = parser.parse_args()
    pages = arguments.pages or sorted(path.name for path in (PAGES / "saved").glob("*.html"))
    if not pages:
        raise SystemExit(f"{PAGES / 'saved'} has no pages; RHETOR_CORPORA names the folder that holds `pages`")
    options = ["--whole-page"] if arguments.whole_page else []

    scores = {page: score_page(page, options) for page in pages}
    rows: list[Row] = [[page, score.precision, score.recall, score.f1] for page, score in scores.items()]
    print_table("Page | Precision | Recall | F1", rows)
    if not arguments.pages and len(pages) >= 3:
        print_means([score.f1 for score in scores.values()])


if __name__ == "__main__":
    main()
