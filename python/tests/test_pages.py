"""The HTML pages and the SVG pictures, in headless Chromium."""

import itertools
from pathlib import Path

import pytest

import rhetor

playwright = pytest.importorskip("playwright.sync_api")

# Boxes whose middles are at least this many pixels apart are on different lines.
LINE_DISTANCE = 11


@pytest.fixture
def show(browser, tmp_path):
    """Opens a file with these contents, and fails if it raises an error or asks for anything else."""
    page = browser.new_page(viewport={"width": 1200, "height": 700})
    faults = []

    def note_outside_request(request):
        if not request.url.startswith(tmp_path.as_uri()):
            faults.append(request.url)

    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", note_outside_request)

    def open_page(contents, name="page.html"):
        (tmp_path / name).write_text(contents)
        page.goto((tmp_path / name).as_uri())
        return page

    yield open_page
    page.close()
    assert faults == []


def document(texts, heads=None):
    """Each EDU is a satellite of its head, which defaults to the one before. Only one with "rained" is unsure."""
    edus = []
    start = 0
    for index, text in enumerate(texts):
        edu = {
            "id": index + 1,
            "start": start,
            "end": start + len(text),
            "head": index if heads is None else heads[index],
            "relation": "causal-cause",
            "order": index,
            "confidence": 0.2 if "rained" in text else 0.9,
        }
        edus.append(edu)
        start += len(text) + 1
    return rhetor.Analysis.from_dict({"text": " ".join(texts), "edus": edus})


SHORT = document(["We left", "because it rained", "as a front came in.", "So they said."], [0, 1, 2, 1])


def texts(page, selector):
    return page.locator(selector).all_inner_texts()


def background_colour(page):
    return page.evaluate("getComputedStyle(document.body).backgroundColor")


def boxes_overlap(first, second):
    shared_width = min(first["right"], second["right"]) - max(first["left"], second["left"])
    first_middle = (first["top"] + first["bottom"]) / 2
    second_middle = (second["top"] + second["bottom"]) / 2
    return shared_width > 0 and abs(first_middle - second_middle) < LINE_DISTANCE


def test_hover_links_the_text_and_the_tree(show):
    page = show(SHORT.to("html"))
    page.hover(".edu >> nth=1")
    assert texts(page, ".row.lit .range") == ["2–3"]
    assert texts(page, ".edu.partner") == ["We left"]
    assert "brings the nucleus about" in page.inner_text("#status")
    assert "20%" in page.inner_text("#status")
    page.hover(".row >> nth=-1")
    assert texts(page, ".edu.lit") == ["So they said."]
    assert texts(page, ".edu.unsure") == ["because it rained"]
    assert page.locator(".row .doubt").count() == 1


def test_the_keyboard_moves_folds_and_searches(show):
    page = show(SHORT.to("html"))
    page.focus("#tree")
    for key in ["ArrowDown", "ArrowLeft"]:
        page.keyboard.press(key)
    assert texts(page, ".row .range") == ["1–4", "1–3", "4"]
    assert page.get_attribute(".row.chosen", "aria-expanded") == "false"
    page.keyboard.press("/")
    page.keyboard.type("FRONT")
    assert texts(page, ".row.chosen .range") == ["3"]
    assert texts(page, ".edu.match") == ["as a front came in."]
    page.click("#legend summary")
    page.click("#relations button")
    page.press("#search", "Enter")
    assert page.inner_text("#found") == "3 of 3"
    page.click("#fold")
    assert page.locator(".row").count() == 3


def test_the_slider_fades_the_text_down_to_its_nuclei(show):
    page = show(SHORT.to("html"))
    page.fill("#detail", "75")
    assert texts(page, ".edu.faded") == ["as a front came in."]
    page.press("#detail", "Home")
    page.check("#only")
    assert page.inner_text("#text").strip() == "We left"


def test_light_and_dark(show):
    page = show(SHORT.to("html"))
    light = background_colour(page)
    page.emulate_media(color_scheme="dark")
    assert background_colour(page) != light
    page.click("#theme")
    assert background_colour(page) == light


def test_text_is_never_markup(show, command, tmp_path):
    nasty = ["</script><script>console.log(1)</script>", "<img src=x onerror=console.log(2)>", "<!-- &amp; {data}"]
    record = document(nasty).to_dict() | {"id": "</title><img src=y>"}
    record["edus"][1]["relation"] = "<img src=z>"
    analysis = rhetor.Analysis.from_dict(record)
    page = show(analysis.to("html"))
    assert texts(page, ".edu") == nasty
    assert page.title() == record["id"]
    assert page.locator("img").count() == 0
    for view in ["constituents", "dependencies"]:
        page = show(analysis.to("svg", view=view), "picture.svg")
        assert page.locator("img, script, parsererror").count() == 0
        assert "&amp;" in page.text_content("svg")
    (tmp_path / "a.json").write_text(analysis.to("json"))
    command("eval", tmp_path / "a.json", tmp_path / "a.json", "--report", tmp_path / "report.html")
    assert show((tmp_path / "report.html").read_text()).locator("img, script").count() == 0


def test_5000_edus_need_few_rows_however_deep(show):
    page = show(document([f"Clause number {index}." for index in range(5000)]).to("html"))
    page.press("#tree", "End")
    assert texts(page, ".row.chosen .range") == ["5000"]
    assert page.locator(".row").count() < 40
    playwright.expect(page.locator(".row.chosen .words")).to_be_in_viewport()
    playwright.expect(page.locator(".edu.lit")).to_be_in_viewport()


@pytest.mark.parametrize("view", ["constituents", "dependencies"])
def test_no_text_of_a_picture_overlaps_or_leaves_it(show, parser, view):
    arabic = document(["غادرنا المكان في وقت مبكر جدا", "لأن المطر كان غزيرا.", "ثم عدنا."])
    chinese = document(["我们很早就离开了那个地方，", "因为雨下得实在太大了。"])
    for analysis in [parser.parse(Path("data/sample.txt").read_text()), arabic, chinese]:
        page = show(analysis.to("svg", view=view), "picture.svg")
        background, *boxes = page.evaluate(
            "[...document.querySelectorAll('rect, text')].map(e => e.getBoundingClientRect().toJSON())"
        )
        for box in boxes:
            assert box["left"] >= 0
            assert box["right"] <= background["right"]
            assert box["bottom"] <= background["bottom"]
        for first, second in itertools.combinations(boxes, 2):
            assert not boxes_overlap(first, second)


def test_the_report_marks_what_differs(show, command, tmp_path):
    other = document([edu["text"] for edu in SHORT.edus], [0, 1, 1, 1])
    for name, analysis in [("gold", SHORT), ("predicted", other)]:
        (tmp_path / f"{name}.json").write_text(analysis.to("json"))
    command("eval", tmp_path / "gold.json", tmp_path / "predicted.json", "--report", tmp_path / "report.html")
    page = show((tmp_path / "report.html").read_text())
    assert "66.7" in page.inner_text("table >> nth=1")
    assert texts(page, ".heat td.right") == ["2"]
    assert texts(page, ".heat td.wrong") == ["1", "1"]
    assert page.locator("svg").count() == 2
    assert page.locator('svg path[stroke-width="3"]').count() == 2


def test_the_page_folds_to_its_outline(show):
    guide = "# Ovens\n\nShe kept the old one. It is slow.\n\n# Flour\n\nIt comes by boat, because the road is bad."
    page = show(rhetor.Parser().parse(guide, format="markdown").to("html"))
    page.click("#outline")
    assert texts(page, ".row.section .words") == ["Ovens", "Flour"]
    assert page.locator(".row").count() == 3
    page.click(".row.section .toggle")
    assert page.locator(".row").count() == 5

    assert not show(SHORT.to("html")).is_visible("#outline")


def test_signals_and_secondary_edges_are_marked_when_their_relation_is_pointed_at(show):
    record = document(["We 🚶 left", "because it rained", "and then we slept."], [0, 1, 1]).to_dict()
    record["secondary_edges"] = [{"source": [3, 3], "target": [2, 2], "relation": "joint-sequence"}]
    record["signals"] = [
        {"node": [2, 2], "type": "dm", "subtype": "dm", "tokens": [[10, 17]], "confidence": 0.93},
        {"node": [2, 2], "type": "lexical", "subtype": "indicative_word", "tokens": [[5, 9]]},
        {"edge": 1, "type": "orphan", "subtype": "orphan", "tokens": [[32, 36]]},
    ]
    analysis = rhetor.Analysis.from_dict(record)
    page = show(analysis.to("html"))
    assert texts(page, "mark") == []
    page.hover(".edu >> nth=1")
    assert texts(page, "mark") == ["left", "because"]
    assert "“because” (a discourse marker, 93%)" in page.inner_text("#signals")
    page.hover(".edu >> nth=2")
    assert texts(page, "mark") == ["then"]
    assert texts(page, ".edu.secondary") == ["because it rained"]
    assert texts(page, ".row .edge") == ["⇢ 2 joint-sequence"]

    for view in ["constituents", "dependencies"]:
        page = show(analysis.to("svg", view=view), "picture.svg")
        assert page.locator("tspan").all_text_contents() == ["because", "then"]
        assert page.locator("path[stroke-dasharray]").count() == 1
