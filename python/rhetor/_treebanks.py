"""Reading and scoring treebanks, which needs no model."""

import json
import os
from collections.abc import Iterable
from typing import Any, Literal

from . import _native
from ._analysis import Analysis
from ._parser import _unpack

Path = str | os.PathLike[str]
Documents = Analysis | Iterable[Analysis] | Path


def read_all(path: Path, format: str | None = None, *, layout: Path | None = None) -> list[Analysis]:
    """The documents of a file or a folder. `format` and `layout` are the command line's --from and --layout."""
    return _unpack(_native.open(path, format, layout), stacklevel=3)


def read(path: Path, format: str | None = None, *, layout: Path | None = None) -> Analysis:
    """The one document of a file."""
    documents = _unpack(_native.open(path, format, layout), stacklevel=3)
    if len(documents) > 1:
        raise ValueError(f"{os.fspath(path)} holds {len(documents)} documents: use rhetor.read_all")
    return documents[0]


def _documents(side: Documents) -> list[Analysis]:
    if isinstance(side, str | os.PathLike):
        return read_all(side)
    return [side] if isinstance(side, Analysis) else list(side)


def evaluate(
    gold: Documents,
    predicted: Documents,
    *,
    labels: Literal["coarse", "fine"] = "coarse",
    heads: Literal["tree", "chain"] = "tree",
) -> dict[str, Any]:
    """The scores of `rhetor eval --json`. Each side is an analysis, several, or a file or folder.

    Documents are paired by id if both sides have the same distinct ids, and else by position.
    """
    if labels not in ("coarse", "fine") or heads not in ("tree", "chain"):
        raise ValueError('labels must be "coarse" or "fine", and heads "tree" or "chain"')
    golden, found = _documents(gold), _documents(predicted)
    if len(golden) != len(found) or not golden:
        raise ValueError(f"there are {len(golden)} gold documents and {len(found)} predicted ones")
    by_id = {one.id: one for one in found}
    if by_id.keys() == {one.id for one in golden} and len(by_id) == len(golden):
        found = [by_id[one.id] for one in golden]
    pairs = [(right._native, guess._native) for right, guess in zip(golden, found, strict=True)]
    return json.loads(_native.evaluate(pairs, labels == "fine", heads == "chain"))
