"""Turns what the native module returns into analyses, warnings and exceptions."""

import warnings

from . import _native
from ._analysis import Analysis


def unpack(outcome: "_native.Outcome | Exception", stacklevel: int) -> list[Analysis]:
    """Raises an exception, or issues the warnings. `stacklevel` counts from here to the user's call."""
    if isinstance(outcome, Exception):
        raise outcome
    for warning in outcome["warnings"]:
        warnings.warn(warning, stacklevel=stacklevel)
    return [Analysis(native) for native in outcome["analyses"]]
