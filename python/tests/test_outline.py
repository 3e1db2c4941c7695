"""Sections, and the options that decide what is read of a document."""

import pickle

import rhetor

GUIDE = "# Ovens\n\nIt is slow.\n\n## Fuel\n\nWe burn oak."


def test_sections_are_listed_and_survive_pickling():
    analysis = rhetor.Parser().parse(GUIDE, format="markdown")
    assert analysis.sections == [
        {"level": 1, "title": "Ovens", "first": 1, "last": 4},
        {"level": 2, "title": "Fuel", "first": 3, "last": 4},
    ]
    assert pickle.loads(pickle.dumps(analysis)).sections == analysis.sections


def test_the_outline_can_be_turned_off():
    parser = pickle.loads(pickle.dumps(rhetor.Parser(no_outline=True)))
    assert parser.parse(GUIDE, format="markdown").sections == []


def test_a_parser_that_was_pickled_without_the_newer_options_loads():
    parser = rhetor.Parser.__new__(rhetor.Parser)
    parser.__setstate__(("small", "auto", None, "auto", False, None, None))
    assert len(parser.parse(GUIDE, format="markdown").sections) == 2
