import pytest

spacy = pytest.importorskip("spacy")


def test_edus_and_their_heads_are_on_the_doc_and_survive_serialising():
    nlp = spacy.blank("en")
    nlp.add_pipe("rhetor")
    blank, doc = nlp.pipe([" ", "We left because it rained."])
    assert len(blank.spans["edus"]) == 0
    for one in [doc, spacy.tokens.Doc(nlp.vocab).from_bytes(doc.to_bytes())]:
        main, reason = one.spans["edus"]
        assert (reason.text, reason.label_, reason._.edu["nuclearity"]) == (
            "because it rained.",
            "causal-cause",
            "satellite",
        )
        assert reason._.edu_head == main and main._.edu_head is None and one[0:1]._.edu is None
