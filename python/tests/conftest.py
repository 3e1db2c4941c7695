import os
import shutil
import subprocess
import sys

import pytest

import rhetor

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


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


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    assert path, "install Chromium, or name it in CHROMIUM"
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET)
