"""Measures the manual's tables of scores again, and writes them into its pages.

    RHETOR_CORPORA=corpora python scripts/write_scores.py [PAGE...]

Such a table follows a comment that names a script and its arguments, and which of the script's
tables it is if that is not the first:

    <!-- scores: score_model.py small test default, table 2 -->

The table keeps its headings, and gets new rows. Some scripts time things, so run nothing beside this.
"""

import re
import sys
from functools import cache
from pathlib import Path

from measure import CORPORA, run

PAGES = ["README.md", "docs/*.md", "models/*/README.md"]

TABLE = r"(?P<head>\|.*\n\|[-|]+\n)(?P<rows>(?:\|.*\n)*)"
MARKED_TABLE = r"(?P<mark><!-- scores: (?P<command>[^,\n]+)(?:, table (?P<number>\d+))? -->\n)" + TABLE


@cache
def tables_of(command: str) -> list[re.Match[str]]:
    script, *arguments = [word.replace("$RHETOR_CORPORA", str(CORPORA)) for word in command.split()]
    print(command, file=sys.stderr)
    output = run(sys.executable, Path(__file__).with_name(script), *arguments).stdout
    # What is no table is for the page's prose.
    print(re.sub(TABLE, "", output).strip(), file=sys.stderr)
    return list(re.finditer(TABLE, output))


def column_count(table: re.Match[str]) -> int:
    return table["head"].splitlines()[1].count("|") - 1


def measured(old: re.Match[str]) -> str:
    new = tables_of(old["command"])[int(old["number"] or 1) - 1]
    if column_count(new) != column_count(old):
        raise SystemExit(f"error: {old['command']} prints other columns than the page has:\n{new['head']}")
    return old["mark"] + old["head"] + new["rows"]


def main() -> None:
    all_pages = [page for pattern in PAGES for page in sorted(Path().glob(pattern))]
    for page in [Path(name) for name in sys.argv[1:]] or all_pages:
        page.write_text(re.sub(MARKED_TABLE, measured, page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
