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
    """A finished process: its wall time, processor time, peak resident memory and output."""

    seconds: float
    processor_seconds: float
    megabytes: float
    stdout: str
    stderr: str

    @property
    def gigabytes(self) -> float:
        return self.megabytes / 1e3

    def json(self) -> Any:
        """The last line of output, parsed."""
        return json.loads(self.stdout.splitlines()[-1])


def run(*command: object) -> Run:
    """Runs a process to its end, and ends the script if it fails."""
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=stdout, stderr=stderr)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        stdout.seek(0)
        stderr.seek(0)
        if status != 0:
            raise SystemExit(f"{command} failed:\n{stderr.read()}")
        return Run(
            seconds=seconds,
            processor_seconds=usage.ru_utime + usage.ru_stime,
            # Linux counts in KiB.
            megabytes=usage.ru_maxrss * 1024 / 1e6,
            stdout=stdout.read(),
            stderr=stderr.read(),
        )


def median_run(count: int, call: Callable[[], Run]) -> Run:
    """Of `count` runs, the one with the median wall time."""
    runs = [call() for _ in range(count)]
    runs.sort(key=lambda timed: timed.seconds)
    return runs[count // 2]


def fastest_runs(rounds: int, commands: list[list[object]]) -> list[Run]:
    """Each command's fastest run. They take turns, so that a slow spell of the machine hits them alike."""
    runs_by_round = [[run(*command) for command in commands] for _ in range(rounds)]
    runs_by_command = zip(*runs_by_round, strict=True)
    return [min(runs, key=lambda timed: timed.seconds) for runs in runs_by_command]
