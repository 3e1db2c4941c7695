from collections.abc import Sequence
from os import PathLike
from typing import TypedDict, type_check_only

VERSION: str

class Analysis:
    @property
    def id(self) -> str: ...
    def write(self, format: str, view: str) -> str: ...

@type_check_only
class Outcome(TypedDict):
    analyses: list[Analysis]
    warnings: list[str]

class Parser:
    def __init__(
        self,
        model: str | PathLike[str],
        device: str,
        parser: str | None,
        paragraphs: str,
        sentences: bool,
        threads: int | None,
        max_text: int | None,
        no_outline: bool,
        treebank: str | None,
        no_signals: bool,
    ) -> None: ...
    def analyse(self, inputs: Sequence[tuple[str, str, str]], task: str, count: int) -> list[Outcome | Exception]: ...

def open(path: str | PathLike[str], format: str | None, layout: str | PathLike[str] | None) -> Outcome: ...
def from_json(json: str) -> Analysis: ...
def evaluate(pairs: list[tuple[Analysis, Analysis]], fine_labels: bool, chain: bool) -> str: ...
def main(arguments: list[str]) -> int: ...
