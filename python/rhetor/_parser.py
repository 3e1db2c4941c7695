"""A loaded model."""

import json
import os
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, Literal, NamedTuple

from . import _native
from ._analysis import Analysis
from ._chunks import Chunk, SizeUnit, Tokenizer, chunking
from ._outcome import unpack

Markup = Literal["text", "markdown", "html"]
_Task = Literal["segment", "parse", "best", "signals"]

# How many texts `parse_many` takes at a time, for each thread.
_BATCH_TEXTS_PER_THREAD = 16


class _Settings(NamedTuple):
    """The arguments of `_native.Parser`. Pickles store them in this order."""

    model: str
    device: str
    parser: str | None
    paragraphs: str
    sentences: bool
    threads: int | None
    max_text: int | None
    # Older pickles end before these.
    no_outline: bool = False
    treebank: str | None = None
    no_signals: bool = False
    units: str = "edus"
    batch: int | None = None


class _Input(NamedTuple):
    """A document for `_native.Parser.analyse`. An empty id leaves the document's id as it is."""

    text: str
    format: str
    id: str = ""


class Parser:
    """Parses on its own threads, without Python's lock. It can be shared between threads, and pickles by its settings.

    `model` is a built-in model's name or a model's folder. The other arguments are the command line's options
    of the same names; `max_text` counts bytes. Bad input raises ValueError, and a failing device RuntimeError.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] = "small",
        device: str = "auto",
        *,
        parser: str | None = None,
        paragraphs: Literal["auto", "blank-line", "line"] = "auto",
        sentences: bool = False,
        threads: int | None = None,
        max_text: int | None = None,
        no_outline: bool = False,
        treebank: str | None = None,
        no_signals: bool = False,
        units: Literal["edus", "sentences", "paragraphs"] = "edus",
        batch: int | None = None,
    ) -> None:
        settings = _Settings(
            model=os.fspath(model),
            device=device,
            parser=parser,
            paragraphs=paragraphs,
            sentences=sentences,
            threads=threads,
            max_text=max_text,
            no_outline=no_outline,
            treebank=treebank,
            no_signals=no_signals,
            units=units,
            batch=batch,
        )
        self._load(settings)

    def _load(self, settings: _Settings) -> None:
        # candle's own thread pool would only spin beside rhetor's.
        os.environ.setdefault("CANDLE_NUM_THREADS", "1")
        self._native = _native.Parser(*settings)
        self._settings = settings

    def __getstate__(self) -> tuple[Any, ...]:
        # A plain tuple, so that a pickle names no private class.
        return tuple(self._settings)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._load(_Settings(*state))

    def __repr__(self) -> str:
        return f"rhetor.Parser(model={self._settings.model!r}, device={self._settings.device!r})"

    def parse(self, text: str, *, format: Markup = "text", id: str = "") -> Analysis:
        """Finds the EDUs of a text and the tree over them."""
        return self._analyse(_Input(text, format, id))[0]

    def segment(self, text: str, *, format: Markup = "text", id: str = "") -> Analysis:
        """Finds the EDUs, sentences and paragraphs, and no tree."""
        return self._analyse(_Input(text, format, id), "segment")[0]

    def parse_edus(self, edus: Iterable[str], *, id: str = "") -> Analysis:
        """Builds the tree over exactly these EDUs. The text is the EDUs with a space between them."""
        document = _join_edus(list(_iterate_strings(edus, "parse_edus")))
        return self._analyse(_Input(json.dumps(document), "json", id))[0]

    def reparse(self, analysis: Analysis) -> Analysis:
        """Builds a new tree over the EDUs, sentences and paragraphs of an analysis, such as a treebank's."""
        return self._analyse(_Input(analysis.to("jsonl"), "json"))[0]

    def add_signals(self, analysis: Analysis) -> Analysis:
        """Keeps the tree of an analysis, and predicts the signals of its relations in place of any that it has."""
        return self._analyse(_Input(analysis.to("jsonl"), "json"), "signals")[0]

    def best(self, text: str, count: int, *, format: Markup = "text", id: str = "") -> list[Analysis]:
        """The most probable trees, with `rank` and `probability` in `to_dict()`. It needs `parser="chart"`."""
        return self._analyse(_Input(text, format, id), "best", count)

    def chunk(
        self,
        text: str,
        max_size: int,
        *,
        min_size: int | None = None,
        overlap: int = 0,
        unit: SizeUnit | None = None,
        tokenizer: Tokenizer | None = None,
        format: Markup = "text",
    ) -> list[Chunk]:
        """Cuts a text where its discourse breaks, with the options of `rhetor chunk`. A blank text has no chunks."""
        sizes = chunking(max_size, min_size, overlap, unit, tokenizer)
        if warning := self._native.language_warning(text):
            warnings.warn(warning, stacklevel=2)
        return self._native.chunk(text, format, sizes)

    def parse_many(self, texts: Iterable[str], *, format: Markup = "text") -> Iterator[Analysis]:
        """Parses several texts at a time, and yields the results in order. A bad text raises when its turn comes."""
        # This is no generator itself, so that a bad argument raises at the call.
        return self._parse_in_batches(_iterate_strings(texts, "parse_many"), format)

    def _analyse(self, document: _Input, task: _Task = "parse", count: int = 1) -> list[Analysis]:
        [outcome] = self._native.analyse([document], task, count)
        return unpack(outcome, stacklevel=4)

    def _parse_in_batches(self, texts: Iterator[str], format: Markup) -> Iterator[Analysis]:
        threads = self._settings.threads or os.cpu_count() or 1
        batch_size = _BATCH_TEXTS_PER_THREAD * threads
        while batch := [_Input(text, str(format)) for text in islice(texts, batch_size)]:
            for outcome in self._native.analyse(batch, "parse", 1):
                yield unpack(outcome, stacklevel=3)[0]


def _iterate_strings(texts: Iterable[str], caller: str) -> Iterator[str]:
    """Refuses a single string, which would be iterated by character."""
    if isinstance(texts, str):
        raise TypeError(f"{caller} takes several strings, not one")
    return iter(texts)


def _join_edus(texts: list[str]) -> dict[str, Any]:
    """A document in rhetor's JSON that has these EDUs, with a space between them."""
    edus = []
    start = 0
    for edu_id, text in enumerate(texts, start=1):
        if not text.strip():
            raise ValueError(f"EDU {edu_id} has no text")
        end = start + len(text)
        edus.append({"id": edu_id, "start": start, "end": end})
        start = end + 1
    return {"text": " ".join(texts), "edus": edus}
