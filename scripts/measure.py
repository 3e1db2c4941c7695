"""Runs and times whole processes, for the scripts beside this one."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

RHETOR = os.environ.get("RHETOR", "target/release/rhetor")
CORPORA = Path(os.environ.get("RHETOR_CORPORA", "corpora")).resolve()
GUM = CORPORA / "gum"


@dataclass
class Run:
    seconds: float
    processor_seconds: float
    megabytes: float
    out: str
    err: str

    def result(self) -> Any:
        return json.loads(self.out.splitlines()[-1])


def run(*command: object) -> Run:
    """Wall time, processor time and peak resident memory of a whole process."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        out.seek(0)
        err.seek(0)
        if status != 0:
            raise SystemExit(f"{command} failed:\n{err.read()}")
        return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, out.read(), err.read())


def typical(runs: int, call: Callable[[], Run]) -> Run:
    return sorted((call() for _ in range(runs)), key=lambda one: one.seconds)[runs // 2]


def fastest(rounds: int, commands: list[list[object]]) -> list[Run]:
    """Each command's fastest run. They take turns, so that a slow spell of the machine hits them alike."""
    runs = [[run(*command) for command in commands] for _ in range(rounds)]
    return [min(own, key=lambda one: one.seconds) for own in zip(*runs, strict=True)]
