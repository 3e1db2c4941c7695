"""A loaded model."""

import json
import os
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, Literal

from . import _native
from ._analysis import Analysis

Markup = Literal["text", "markdown", "html"]


class Parser:
    """Parses on its own threads, without Python's lock. It can be shared between threads, and pickles by its settings.

    `model` is "small", "base", "scidtb" or a model's folder. The other arguments are the command line's options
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
    ) -> None:
        self.__setstate__((os.fspath(model), device, parser, paragraphs, sentences, threads, max_text))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._settings

    def __setstate__(self, settings: tuple[Any, ...]) -> None:
        # The tensor library's second thread pool only spins beside rhetor's own.
        os.environ.setdefault("CANDLE_NUM_THREADS", "1")
        self._settings, self._native = settings, _native.Parser(*settings)

    def __repr__(self) -> str:
        return f"rhetor.Parser(model={self._settings[0]!r}, device={self._settings[1]!r})"

    def _one(self, text: str, format: str, id: str, tree: bool = True, best: int | None = None) -> list[Analysis]:
        return _unpack(self._native.analyse([(text, format, id)], tree, best)[0], stacklevel=4)

    def parse(self, text: str, *, format: Markup = "text", id: str = "") -> Analysis:
        """Finds the EDUs of a text and the tree over them."""
        return self._one(text, format, id)[0]

    def segment(self, text: str, *, format: Markup = "text", id: str = "") -> Analysis:
        """Finds the EDUs, sentences and paragraphs, and no tree."""
        return self._one(text, format, id, tree=False)[0]

    def parse_edus(self, edus: Iterable[str], *, id: str = "") -> Analysis:
        """Builds the tree over exactly these EDUs. The text is the EDUs with a space between them."""
        texts, start = list(_strings(edus, "parse_edus")), 0
        records: list[dict[str, int]] = []
        for text in texts:
            if not text.strip():
                raise ValueError(f"EDU {len(records) + 1} has no text")
            records.append({"id": len(records) + 1, "start": start, "end": start + len(text)})
            start += len(text) + 1
        return self._one(json.dumps({"text": " ".join(texts), "edus": records}), "json", id)[0]

    def reparse(self, analysis: Analysis) -> Analysis:
        """Builds a new tree over the EDUs, sentences and paragraphs of an analysis, such as a treebank's."""
        return self._one(analysis.to("jsonl"), "json", "")[0]

    def best(self, text: str, count: int, *, format: Markup = "text", id: str = "") -> list[Analysis]:
        """The most probable trees, with `rank` and `probability` in `to_dict()`. It needs `parser="chart"`."""
        return self._one(text, format, id, best=count)

    def parse_many(self, texts: Iterable[str], *, format: Markup = "text") -> Iterator[Analysis]:
        """Parses several texts at a time, and yields the results in order. A bad text raises when its turn comes."""
        rest = _strings(texts, "parse_many")
        size = 16 * (self._settings[5] or os.cpu_count() or 1)

        def results() -> Iterator[Analysis]:
            while batch := [(text, str(format), "") for text in islice(rest, size)]:
                for result in self._native.analyse(batch, True, None):
                    yield _unpack(result, stacklevel=3)[0]

        return results()


def _strings(texts: Iterable[str], caller: str) -> Iterator[str]:
    if isinstance(texts, str):
        raise TypeError(f"{caller} takes several strings, not one")
    return iter(texts)


def _unpack(result: tuple[list[_native.Analysis], list[str]] | Exception, stacklevel: int) -> list[Analysis]:
    if isinstance(result, Exception):
        raise result
    for warning in result[1]:
        warnings.warn(warning, stacklevel=stacklevel)
    return [Analysis(native) for native in result[0]]
