"""The server's page in headless Chromium, and its routes against their OpenAPI document."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

MODEL = "tests/fixtures/v3/signalled"
TEXT = "When the storm came, the boats stayed in the harbour. <img src=x> The older crews mended nets."


@contextmanager
def serving(token=""):
    """Yields the address of a server on loopback."""
    models = ["--model", MODEL, "--model", "tests/fixtures/v3/model"]
    call = [sys.executable, "-m", "rhetor", "serve", "--port", "0", *models]
    with subprocess.Popen(call, stderr=subprocess.PIPE, text=True, env=os.environ | {"RHETOR_TOKEN": token}) as server:
        try:
            yield server.stderr.readline().split()[-1]
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def address():
    with serving() as address:
        yield address


@pytest.fixture
def page(browser, address):
    """The page, at a phone's width. It fails if the page raises an error or asks for anything from elsewhere."""
    page = browser.new_page(viewport={"width": 375, "height": 700})
    faults = []
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
    page.goto(address)
    expect(page.locator("#model")).to_have_value(MODEL)
    yield page
    page.close()
    assert faults == []


def test_a_pasted_text_is_explored_drawn_chunked_and_downloaded_by_keyboard(page, command):
    result = page.frame_locator("#frame")
    page.keyboard.press("Tab")
    page.keyboard.type(TEXT)
    page.keyboard.press("Control+Enter")
    result.locator(".edu").first.hover()
    expect(result.locator("mark").first).to_have_text("When")
    expect(result.locator("img")).to_have_count(0)

    page.press("[value=explorer]", "ArrowRight")
    expect(result.locator("svg title")).to_contain_text("discourse tree")
    page.check("[value=chunks]")
    page.fill("#size", "60")
    page.press("#size", "Enter")
    expect(result.locator("section")).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    page.select_option("#format", "rs4")
    with page.expect_download() as download:
        page.press("#download", "Enter")
    assert download.value.suggested_filename == "text.rs4"
    assert Path(download.value.path()).read_text() == command("parse", "--text", TEXT, "--model", MODEL, "--to", "rs4")


def test_a_file_is_chosen_or_dropped_and_errors_are_shown(page):
    result = page.frame_locator("#frame")
    page.set_input_files("#file", "tests/fixtures/documents/pandoc.docx")
    expect(result.locator("h1")).to_have_text("pandoc")

    dropped = page.evaluate_handle(
        "() => { const data = new DataTransfer(); data.items.add(new File(['x'], 'broken.docx')); return data }"
    )
    page.dispatch_event("#form", "drop", {"dataTransfer": dropped})
    expect(page.locator("#error")).to_contain_text("broken.docx: this is not docx")
    expect(page.locator("#working")).to_be_hidden()


def test_progress_is_shown_and_can_be_cancelled(page):
    page.route("**/v1/parse", lambda route: None)
    page.fill("#text", TEXT)
    page.click("#parse")
    expect(page.locator("#elapsed")).to_contain_text("Parsing")
    page.click("#cancel")
    expect(page.locator("#working")).to_be_hidden()
    expect(page.locator("#error")).to_be_empty()


def test_the_page_asks_for_the_token(browser):
    with serving(token="sesame") as address:
        page = browser.new_page()
        page.goto(address)
        page.fill("#text", TEXT)
        page.fill("#token", "sesame")
        page.press("#token", "Enter")
        expect(page.frame_locator("#frame").locator(".edu").first).to_be_visible()
        page.close()


def test_schemathesis_finds_nothing(address, tmp_path):
    pytest.importorskip("schemathesis")
    program = Path(sys.executable).with_name("schemathesis")
    # A schema cannot say which options go together, or that a text is of its format. So valid data may be refused.
    checks = ["--checks", "all", "--exclude-checks", "positive_data_acceptance"]
    effort = ["--max-examples", "25", "--seed", "1", "--phases", "examples,coverage,fuzzing"]
    call = [program, "run", f"{address}/openapi.json", *checks, *effort]
    run = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout[-6000:]
