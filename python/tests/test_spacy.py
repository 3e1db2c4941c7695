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
