"""Training a model."""

import json
import os
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from . import _native

Path = str | os.PathLike[str]


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(_toml_pairs(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    # TOML spells strings, numbers and booleans as JSON does.
    return json.dumps(os.fspath(value) if isinstance(value, os.PathLike) else value, ensure_ascii=False)


def _toml_pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_toml(key)} = {_toml(value)}" for key, value in table.items() if value is not None]


def train(
    recipe: Path | Mapping[str, Any],
    output: Path,
    *,
    on_progress: Callable[[dict[str, Any]], object] | None = None,
    device: str = "auto",
    full_precision: bool = False,
    folds: int | None = None,
    add_signals: Path | None = None,
    threads: int | None = None,
    batch: int | None = None,
) -> None:
    """Does what `rhetor train` does: trains into the folder `output`, or resumes the run there.

    `recipe` is a TOML file, or its tables as a dictionary. `on_progress` is called on another thread with each event.
    If it raises, or on Ctrl-C, the run stops and keeps its last checkpoint.
    """

    def report(event: dict[str, Any]) -> None:
        if event["event"] == "warning":
            warnings.warn(event["message"], stacklevel=1)
        if on_progress:
            on_progress(event)

    # candle's own thread pool would only spin beside rhetor's.
    if not full_precision:
        os.environ.setdefault("CANDLE_NUM_THREADS", "1")
    settings = {
        "recipe_file": None if isinstance(recipe, Mapping) else recipe,
        "recipe_text": "\n".join(_toml_pairs(recipe)) if isinstance(recipe, Mapping) else "",
        "device": device,
        "full_precision": full_precision,
        "folds": folds,
        "add_signals": add_signals,
        "threads": threads,
        "batch": batch,
    }
    _native.train(settings, output, report)
