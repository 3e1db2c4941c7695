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

    drop_file(page, "broken.docx", "x")
    expect(page.locator("#error")).to_contain_text("broken.docx: this is not docx")
    expect(page.locator("#working")).to_be_hidden()


def drop_file(page, name, contents):
    make = "([name, text]) => { const data = new DataTransfer(); data.items.add(new File([text], name)); return data }"
    page.dispatch_event("#form", "drop", {"dataTransfer": page.evaluate_handle(make, [name, contents])})


def wait_until_painted(page):
    """A frame can have all its elements and still be blank, so this looks at its pixels."""
    area = page.locator("#frame").bounding_box()
    blank = page.screenshot(clip=area, style="#frame { visibility: hidden }")
    for _ in range(20):
        # Text makes a PNG many times larger than a plain area does.
        if len(page.screenshot(clip=area)) > 3 * len(blank):
            return
        page.wait_for_timeout(100)
    pytest.fail("the result is blank")


def test_every_parse_is_visible_also_after_an_error(page):
    page.set_viewport_size({"width": 1200, "height": 900})
    for word in ["Monday", "Tuesday", "", "Wednesday", "Thursday"]:
        page.fill("#text", word and f"{word} came. {TEXT}")
        page.click("#parse")
        if word:
            expect(page.frame_locator("#frame").locator("#text")).to_contain_text(word)
            wait_until_painted(page)
        else:
            expect(page.locator("#error")).to_contain_text("no text")


def test_a_treebank_file_shows_its_own_tree_and_is_downloaded_under_another_name(page, command):
    tree = "1\tWe left\t0\t_\t_\t_\t0\tROOT\t_\t_\n2\tas it rained.\t0\t_\t_\t_\t1\tmy-own_r\t_\t_\n"
    tree = command("convert", "--from", "rsd", "--to", "rs3", input=tree)
    drop_file(page, "walk.rs3", tree)
    expect(page.frame_locator("#frame").locator("#tree")).to_contain_text("my-own")
    with page.expect_download() as download:
        page.click("#download")
    assert download.value.suggested_filename == "walk-rhetor.rs3"
    assert Path(download.value.path()).read_text() == tree

    drop_file(page, "clauses.edus", "We stayed\nas it snowed.\n")
    expect(page.frame_locator("#frame").locator(".edu")).to_have_text(["We stayed", "as it snowed."])


def test_the_typed_text_outlives_a_dropped_file_and_a_reload(page):
    shown = page.frame_locator("#frame").locator("#text")
    page.fill("#text", TEXT)
    page.select_option("#from", "markdown")
    drop_file(page, "other.txt", "It snowed.")
    expect(shown).to_contain_text("snowed")
    expect(page.locator("#text")).to_have_value(TEXT)
    page.press("#text", "Control+Enter")
    expect(shown).to_contain_text("storm")

    page.reload()
    expect(page.locator("#text")).to_have_value(TEXT)
    expect(page.locator("#from")).to_have_value("markdown")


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
