from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, TypedDict, type_check_only

from ._chunks import Chunk

VERSION: str

class Chunking:
    def __init__(
        self,
        max_size: int,
        min_size: int | None,
        overlap: int,
        counts_words: bool,
        tokenizer: str | PathLike[str] | None,
    ) -> None: ...

class Analysis:
    @property
    def id(self) -> str: ...
    @property
    def whole_text(self) -> str: ...
    def write(self, format: str, view: str) -> str: ...
    def chunk(self, chunking: Chunking) -> list[Chunk]: ...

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
        units: str,
        batch: int | None,
    ) -> None: ...
    def chunk(self, text: str, format: str, chunking: Chunking) -> list[Chunk]: ...
    def language_warning(self, text: str) -> str | None: ...
    def analyse(self, inputs: Sequence[tuple[str, str, str]], task: str, count: int) -> list[Outcome | Exception]: ...

def open(path: str | PathLike[str], format: str | None, layout: str | PathLike[str] | None) -> Outcome: ...
def from_json(json: str) -> Analysis: ...
def evaluate(pairs: list[tuple[Analysis, Analysis]], fine_labels: bool, chain: bool) -> str: ...
def train(
    settings: dict[str, Any], folder: str | PathLike[str], on_progress: Callable[[dict[str, Any]], object]
) -> None: ...
def main(arguments: list[str]) -> int: ...
