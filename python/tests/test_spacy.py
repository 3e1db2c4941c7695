import pytest

spacy = pytest.importorskip("spacy")


def test_edus_and_their_heads_are_on_the_doc_and_survive_serialising():
    nlp = spacy.blank("en")
    nlp.add_pipe("rhetor")
    blank, doc = nlp.pipe([" ", "We left because it rained."])
    assert len(blank.spans["edus"]) == 0
    restored = spacy.tokens.Doc(nlp.vocab).from_bytes(doc.to_bytes())
    for annotated in [doc, restored]:
        nucleus, satellite = annotated.spans["edus"]
        assert satellite.text == "because it rained."
        assert satellite.label_ == "causal-cause"
        assert satellite._.edu["nuclearity"] == "satellite"
        assert satellite._.edu_head == nucleus
        assert nucleus._.edu_head is None
        assert annotated[0:1]._.edu is None


def test_the_tree_survives_a_default_docbin():
    nlp = spacy.blank("en")
    nlp.add_pipe("rhetor")
    stored = spacy.tokens.DocBin(docs=[nlp("We left because it rained.")]).to_bytes()
    [doc] = spacy.tokens.DocBin().from_bytes(stored).get_docs(spacy.blank("en").vocab)
    nucleus, satellite = doc.spans["edus"]
    assert satellite._.edu_head == nucleus
    assert [edu["head"] for edu in doc._.edus] == [0, 1]


def test_another_span_with_a_numeric_id_is_no_edu():
    nlp = spacy.blank("en")
    nlp.add_pipe("rhetor")
    doc = nlp("We left because it rained.")
    for start, end in [(3, 4), (2, 6)]:
        entity = spacy.tokens.Span(doc, start, end, "WEATHER", span_id="2")
        assert entity._.edu is None
        assert entity._.edu_head is None


def test_pipe_hands_the_parser_many_texts_at_once(monkeypatch):
    nlp = spacy.blank("en")
    parser = nlp.add_pipe("rhetor").parser
    parse_many = parser.parse_many
    batch_sizes = []
    monkeypatch.setattr(parser, "parse_many", lambda texts: batch_sizes.append(len(texts)) or parse_many(texts))
    assert len(list(nlp.pipe(["We left."] * 20))) == 20
    assert batch_sizes == [20]


def test_signals_are_spans():
    nlp = spacy.blank("en")
    nlp.add_pipe("rhetor", config={"model": "tests/fixtures/v3/signalled"})
    doc = nlp("When the storm came, the boats stayed in the harbour.")
    [marker] = [span for span in doc.spans["signals"] if span.label_ == "dm"]
    assert marker.text == "When"
    assert marker._.signal["node"] == [1, 1]
    assert marker._.signal in doc._.signals
