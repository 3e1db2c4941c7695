import itertools
import json
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import rhetor

TEXT = "Zoë 😀 left because it rained."
SAMPLE = Path("data/sample.txt").read_text()


def test_a_result_is_the_command_lines_json(parser, command):
    analysis = parser.parse(SAMPLE, id="text")
    assert analysis.to_dict() == json.loads(command("parse", "--text", SAMPLE, "--to", "json"))
    assert analysis.edus == analysis.to_dict()["edus"]
    assert analysis.nodes == analysis.to_dict()["nodes"]
    assert analysis.to("rs3") == command("parse", "--text", SAMPLE, "--to", "rs3")
    assert set(analysis.edus[0]) == rhetor.Edu.__required_keys__
    assert set(analysis.nodes[0]) == rhetor.Node.__required_keys__


def test_offsets_slice_the_string(parser):
    for text, format in [(TEXT, "text"), (f"<p>{TEXT}</p>", "html")]:
        edus = parser.segment(text, format=format).edus
        assert [text[edu["start"] : edu["end"]] for edu in edus] == ["Zoë 😀 left", "because it rained."]
        assert edus[0]["head"] is None


def test_given_edus_are_kept(parser):
    edus = ["We", "left because\nit", "rained. <P>"]
    assert [edu["text"] for edu in parser.parse_edus(edus).edus] == edus
    with pytest.raises(ValueError, match="EDU 2"):
        parser.parse_edus(["We left", " "])
    with pytest.raises(TypeError):
        parser.parse_edus("We left")


def test_many_texts_come_lazily_and_in_order(parser):
    endless = (f"We left at {hour}." for hour in itertools.count())
    analyses = list(itertools.islice(parser.parse_many(endless), 70))
    assert analyses[-1].text == "We left at 69."

    results = parser.parse_many([TEXT, ""])
    assert next(results) == parser.parse(TEXT)
    with pytest.raises(ValueError, match="no text"):
        next(results)


def test_the_best_trees_are_ranked():
    trees = rhetor.Parser(parser="chart").best(TEXT, 3)
    assert [tree.to_dict()["rank"] for tree in trees] == [1, 2, 3]


def test_errors_are_ordinary_exceptions(parser):
    calls = [
        (ValueError, "unknown model", lambda: rhetor.Parser("huge")),
        (ValueError, "two-stage", lambda: rhetor.Parser(parser="best")),
        (RuntimeError, "cuda", lambda: rhetor.Parser(device="cuda:99")),
        (ValueError, "max_text", lambda: rhetor.Parser(max_text=3).parse(TEXT)),
        (ValueError, "NUL", lambda: parser.parse("a\0b")),
        (UnicodeError, "surrogate", lambda: parser.parse("\ud800")),
        (TypeError, "str", lambda: parser.parse(b"bytes")),
        (ValueError, "unknown format", lambda: parser.parse(TEXT).to("pdf")),
        (FileNotFoundError, "absent.rs3", lambda: rhetor.read("absent.rs3")),
        (ValueError, "cycle", lambda: rhetor.read("tests/fixtures/input/cycle.rs3")),
        (ValueError, "read_all", lambda: rhetor.read("data/toy/dev")),
    ]
    for exception, message, call in calls:
        with pytest.raises(exception, match=message):
            call()


def test_another_language_is_an_ordinary_warning(parser):
    with pytest.warns(UserWarning, match="German"):
        parser.parse("Die Stadt hat die Brücke repariert, weil das Hochwasser ihre Pfeiler gelockert hatte.")


def test_treebanks_are_read_and_scored_as_on_the_command_line(parser, command, tmp_path):
    gold = rhetor.read_all("data/toy/dev")
    command("parse", "data/toy/dev", "--to", "json", "-o", tmp_path)
    expected = json.loads(command("eval", "data/toy/dev", tmp_path, "--json"))["parseval"]
    out_of_order = [parser.reparse(document) for document in reversed(gold)]
    assert rhetor.evaluate(gold, out_of_order)["parseval"] == expected
    assert rhetor.evaluate("data/toy/dev", tmp_path)["parseval"] == expected
    assert rhetor.evaluate(gold[0], gold[0], labels="fine")["dependency"]["las"] == 100
    with pytest.raises(ValueError, match="differ"):
        rhetor.evaluate(gold[0], gold[1])


def test_results_and_parsers_pickle(parser):
    for analysis in [parser.parse(SAMPLE), parser.segment(TEXT), parser.parse("# A *b*", format="markdown")]:
        assert pickle.loads(pickle.dumps(analysis)) == analysis
    assert pickle.loads(pickle.dumps(parser)).parse(TEXT) == parser.parse(TEXT)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_used_parser_works_after_a_fork(parser):
    expected = parser.parse(TEXT)
    context = multiprocessing.get_context("fork")
    queue = context.Queue()
    context.Process(target=lambda: queue.put(parser.parse(TEXT)), daemon=True).start()
    assert queue.get(timeout=120) == expected


def test_a_notebook_gets_a_picture_in_which_text_is_no_markup(parser):
    assert "<svg" in parser.parse(TEXT)._repr_html_()
    for analysis in [parser.parse("We use <b> here."), parser.segment("We use <b> here.")]:
        assert "&lt;b&gt;" in analysis._repr_html_()


@pytest.fixture
def default_sigint_handler():
    """Installs Python's handler, which is missing if the tests run as a shell's background job."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_other_threads_run_during_a_parse_and_can_interrupt_it(default_sigint_handler):
    """The timer can fire only while the lock is free, and the book would take far longer than the test may."""
    parser = rhetor.Parser(threads=1)
    book = SAMPLE * (5_000_000 // len(SAMPLE))
    main_thread = threading.main_thread().ident
    threading.Timer(0.2, signal.pthread_kill, (main_thread, signal.SIGINT)).start()
    finished = []
    with pytest.raises(KeyboardInterrupt):
        finished.append(parser.parse(book))
    assert not finished
    assert len(parser.parse(TEXT).edus) == 2


@pytest.mark.parametrize(("inherited", "status"), [(signal.SIG_DFL, -signal.SIGINT), (signal.SIG_IGN, 0)])
def test_ctrl_c_stops_the_command_unless_it_is_a_background_job(default_sigint_handler, inherited, status):
    signal.signal(signal.SIGINT, inherited)
    command_line = [sys.executable, "-m", "rhetor", "parse", "--from", "jsonl", "--to", "jsonl"]
    with subprocess.Popen(command_line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        print(json.dumps({"text": TEXT}), file=child.stdin, flush=True)
        assert json.loads(child.stdout.readline())["text"] == TEXT
        child.send_signal(signal.SIGINT)
    assert child.returncode == status
