import pickle

import pytest

import rhetor

MODEL = "tests/fixtures/v3/signalled"


def markers(analysis):
    return [signal["words"] for signal in analysis.signals if signal["type"] == "dm"]


def test_the_words_of_signals_are_in_the_source_even_after_pickling():
    text = "# Storm\n\n**When** the *storm* came, the boats stayed in the harbour."
    analysis = rhetor.Parser(MODEL).parse(text, format="markdown")
    assert ["When"] in markers(analysis)
    assert pickle.loads(pickle.dumps(analysis)).signals == analysis.signals
    assert rhetor.Parser(MODEL, no_signals=True).parse(text).signals == []


def test_signals_are_added_to_a_tree():
    gold = rhetor.read("data/toy/train/storm.rs3")
    signalled = rhetor.Parser(MODEL).add_signals(gold)
    assert signalled.nodes == gold.nodes
    assert markers(signalled) == [["When"], ["but"]]
    with pytest.raises(ValueError, match="predicts no signals"):
        rhetor.Parser("tests/fixtures/v2/model").add_signals(gold)
