import subprocess
import sys

import pytest

import rhetor


@pytest.fixture(scope="session")
def parser():
    return rhetor.Parser()


@pytest.fixture(scope="session")
def command():
    """Runs the installed `rhetor` command and returns its output."""

    def run(*arguments, input="", check=True):
        command_line = [sys.executable, "-m", "rhetor", *map(str, arguments)]
        process = subprocess.run(command_line, input=input, capture_output=True, text=True, check=check)
        return process.stdout

    return run
