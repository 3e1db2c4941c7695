"""A text with its EDUs and its tree."""

import html
import json
from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, TypedDict

from . import _native
from ._chunks import Chunk, SizeUnit, Tokenizer, chunking

# The picture of a longer tree is too large for a notebook.
MAX_DRAWN_EDUS = 500


class _OptionalEduKeys(TypedDict, total=False):
    # The EDU's text without its markup, if the input had markup.
    plain: str


class Edu(_OptionalEduKeys):
    """An elementary discourse unit. Ids count from 1, and `head` is 0 for a root and None without a tree."""

    id: int
    start: int
    end: int
    text: str
    sentence: int
    paragraph: int
    head: int | None
    relation: str | None
    nuclearity: Literal["nucleus", "satellite"] | None
    order: int | None
    confidence: float | None


class Node(TypedDict):
    """A constituent over the EDUs `first` to `last`."""

    id: int
    parent: int
    first: int
    last: int
    role: Literal["root", "nucleus", "satellite"]
    relation: str | None


class Section(TypedDict):
    """A heading with the text below it, over the EDUs `first` to `last`. Level 1 is the largest."""

    level: int
    title: str
    first: int
    last: int


class Signal(TypedDict):
    """Something in the text that reveals a relation, such as the word "because"."""

    # The ids of the first and last EDU of the node that bears the relation, or None for a secondary edge's signal.
    node: list[int] | None
    # The number of the secondary edge, from 1.
    edge: int | None
    type: str
    subtype: str
    # The start and the end of each word in the text, and the words themselves. A signal may have none.
    tokens: list[list[int]]
    words: list[str]
    # None unless it was predicted.
    confidence: float | None


class Analysis:
    """What `Parser` and `read` return. It pickles, and draws itself in a notebook."""

    def __init__(self, native: _native.Analysis) -> None:
        self._native = native

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> "Analysis":
        """The reverse of `to_dict`."""
        return cls(_native.from_json(json.dumps(document)))

    @cached_property
    def _document(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def id(self) -> str:
        return self._native.id

    @property
    def text(self) -> str:
        """The text as it was given. An EDU is `text[edu["start"]:edu["end"]]`."""
        return self._document["text"]

    @property
    def whole_text(self) -> str:
        """The text that chunks are cut from, with the tables, code and notes that are not parsed."""
        return self._native.whole_text

    @property
    def edus(self) -> list[Edu]:
        """The dependency view, in text order."""
        return self._document["edus"]

    @property
    def nodes(self) -> list[Node]:
        """The constituency view, parents first. It is empty without a tree, or if arcs cross."""
        return self._document["nodes"]

    @property
    def sections(self) -> list[Section]:
        """The sections that the text's headings make, each before those in it. A parse makes each a subtree."""
        return self._document.get("sections", [])

    @cached_property
    def signals(self) -> list[Signal]:
        """The signals that the model predicted, or that an rs4 or rsd file has."""
        return [
            Signal(
                node=record.get("node"),
                edge=record.get("edge"),
                type=record["type"],
                subtype=record["subtype"],
                tokens=record["tokens"],
                words=[self.text[start:end] for start, end in record["tokens"]],
                confidence=record.get("confidence"),
            )
            for record in self._document.get("signals", [])
        ]

    def chunk(
        self,
        max_size: int,
        *,
        min_size: int | None = None,
        overlap: int = 0,
        unit: SizeUnit | None = None,
        tokenizer: Tokenizer | None = None,
    ) -> list[Chunk]:
        """As `Parser.chunk`, by the tree that it has. Without one, it is cut by sections, paragraphs and sentences."""
        return self._native.chunk(chunking(max_size, min_size, overlap, unit, tokenizer))

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `rhetor parse --to json`."""
        return json.loads(self.to("jsonl"))

    def to(self, format: str, *, view: Literal["constituents", "dependencies"] = "constituents") -> str:
        """The contents of a file in a format such as "rs3", "rsd", "dis", "html" or "svg", which takes a `view`."""
        return self._native.write(format, view)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Analysis) and self.to("jsonl") == other.to("jsonl")

    def __reduce__(self) -> tuple[Callable[..., "Analysis"], tuple[dict[str, Any]]]:
        return Analysis.from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        return f"<rhetor.Analysis of {len(self.edus)} EDUs: {self.text[:40]!r}>"

    def __str__(self) -> str:
        return self.to("tree" if self.nodes else "edus")

    def _repr_html_(self) -> str | None:
        if len(self.edus) > MAX_DRAWN_EDUS:
            return None
        has_tree = self.edus[0]["head"] is not None
        if not has_tree:
            items = "".join(f"<li>{html.escape(edu['text'])}</li>" for edu in self.edus)
            return f"<ol>{items}</ol>"
        picture = self.to("svg", view="constituents" if self.nodes else "dependencies")
        # Notebooks would shrink the picture to the page.
        return f'<div style="overflow: auto; max-height: 80vh"><div style="width: max-content">{picture}</div></div>'
