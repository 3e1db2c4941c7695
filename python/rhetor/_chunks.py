"""Chunks, and the sizes that they are cut to."""

import os
from functools import lru_cache
from typing import Literal, TypedDict

from . import _native

SizeUnit = Literal["chars", "words", "tokens"]
Tokenizer = str | os.PathLike[str]


class Chunk(TypedDict):
    """A part of a document. Chunks and EDUs count from 1, and `first` and `last` are None if it holds no EDU."""

    chunk: int
    # They slice `text` out of the document's `whole_text`.
    start: int
    end: int
    # The same in the text as it was given. They differ only for HTML and subtitles.
    source_start: int
    source_end: int
    text: str
    size: int
    first: int | None
    last: int | None
    headings: list[str]
    nucleus: str | None


# It saves reading a tokenizer for each text.
_cached_chunking = lru_cache(maxsize=8)(_native.Chunking)


def chunking(
    max_size: int, min_size: int | None, overlap: int, unit: SizeUnit | None, tokenizer: Tokenizer | None
) -> _native.Chunking:
    if unit not in (None, "chars", "words", "tokens"):
        raise ValueError('unit must be "chars", "words" or "tokens"')
    if unit is not None and (unit == "tokens") != (tokenizer is not None):
        raise ValueError('unit="tokens" and tokenizer= go together')
    if not 0 <= overlap < max_size or not 0 <= (min_size or 0) <= max_size:
        raise ValueError("max_size must be above the overlap and at least min_size, and no size may be negative")
    tokenizer_name = None if tokenizer is None else os.fspath(tokenizer)
    return _cached_chunking(max_size, min_size, overlap, unit == "words", tokenizer_name)


def structure_metadata(chunk: Chunk) -> dict[str, str]:
    """They are strings, since many vector stores take no lists and no None."""
    return {"headings": " > ".join(chunk["headings"]), "nucleus": chunk["nucleus"] or ""}
