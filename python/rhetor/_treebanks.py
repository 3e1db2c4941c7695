"""Reading and scoring treebanks, which needs no model."""

import json
import os
from collections.abc import Iterable
from typing import Any, Literal

from . import _native
from ._analysis import Analysis
from ._outcome import unpack

Path = str | os.PathLike[str]
Documents = Analysis | Iterable[Analysis] | Path


def read_all(path: Path, format: str | None = None, *, layout: Path | None = None) -> list[Analysis]:
    """The documents of a file or a folder. `format` and `layout` are the command line's --from and --layout."""
    return unpack(_native.open(path, format, layout), stacklevel=3)


def read(path: Path, format: str | None = None, *, layout: Path | None = None) -> Analysis:
    """The one document of a file."""
    documents = unpack(_native.open(path, format, layout), stacklevel=3)
    if len(documents) > 1:
        raise ValueError(f"{os.fspath(path)} holds {len(documents)} documents: use rhetor.read_all")
    return documents[0]


def _documents(side: Documents) -> list[Analysis]:
    if isinstance(side, str | os.PathLike):
        return read_all(side)
    if isinstance(side, Analysis):
        return [side]
    return list(side)


def _in_gold_order(gold: list[Analysis], predicted: list[Analysis]) -> list[Analysis]:
    """Orders the predictions by id if both sides have the same distinct ids, and else leaves them as they are."""
    predicted_by_id = {document.id: document for document in predicted}
    gold_ids = [document.id for document in gold]
    if predicted_by_id.keys() == set(gold_ids) and len(predicted_by_id) == len(gold_ids):
        return [predicted_by_id[id] for id in gold_ids]
    return predicted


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
    references = _documents(gold)
    predictions = _documents(predicted)
    if len(references) != len(predictions) or not references:
        raise ValueError(f"there are {len(references)} gold documents and {len(predictions)} predicted ones")
    predictions = _in_gold_order(references, predictions)
    pairs = [
        (reference._native, prediction._native) for reference, prediction in zip(references, predictions, strict=True)
    ]
    return json.loads(_native.evaluate(pairs, fine_labels=labels == "fine", chain=heads == "chain"))
