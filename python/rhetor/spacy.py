"""A spaCy component: `nlp.add_pipe("rhetor")`. It needs the `spacy` extra.

`doc.spans["edus"]` then holds the EDUs, each labelled with its relation. A span among them has `_.edu`, its record as
in rhetor's JSON, and `_.edu_head`, the span of its head or None.
"""

from collections.abc import Iterable, Iterator

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.util import minibatch

from . import Edu, Parser


def _edu_of(span: Span) -> Edu | None:
    """The record of an EDU's span, found by the span's `id_`, which survives serialising."""
    if not span.id_.isdigit():
        return None
    edus = span.doc._.edus or []
    edu_id = int(span.id_)
    return edus[edu_id - 1] if 0 < edu_id <= len(edus) else None


def _head_of(span: Span) -> Span | None:
    edu = _edu_of(span)
    if not edu or not edu["head"]:
        return None
    return span.doc.spans["edus"][edu["head"] - 1]


Doc.set_extension("edus", default=None, force=True)
Span.set_extension("edu", getter=_edu_of, force=True)
Span.set_extension("edu_head", getter=_head_of, force=True)


class Component:
    """Annotates documents with their EDUs. A blank document gets none."""

    def __init__(self, parser: Parser) -> None:
        self.parser = parser

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], batch_size: int = 64) -> Iterator[Doc]:
        for batch in minibatch(docs, batch_size):
            analyses = self.parser.parse_many([doc.text for doc in batch if _has_text(doc)])
            for doc in batch:
                edus = next(analyses).edus if _has_text(doc) else []
                yield _annotate(doc, edus)


def _has_text(doc: Doc) -> bool:
    return bool(doc.text.strip())


def _span(doc: Doc, edu: Edu) -> Span:
    """An EDU that starts inside one of spaCy's tokens shares that token with its neighbour."""
    label = edu["relation"] or ""
    span = doc.char_span(edu["start"], edu["end"], label, alignment_mode="expand", span_id=str(edu["id"]))
    assert span is not None, "an EDU lies within the text"
    return span


def _annotate(doc: Doc, edus: list[Edu]) -> Doc:
    doc._.edus = edus
    doc.spans["edus"] = [_span(doc, edu) for edu in edus]
    return doc


_DEFAULT_CONFIG = {"model": "small", "device": "auto", "parser": None, "treebank": None}


@Language.factory("rhetor", default_config=_DEFAULT_CONFIG, assigns=["doc.spans"])
def make_component(
    nlp: Language, name: str, model: str, device: str, parser: str | None, treebank: str | None = None
) -> Component:
    return Component(Parser(model, device, parser=parser, treebank=treebank))
