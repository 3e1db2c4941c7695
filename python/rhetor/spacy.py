"""A spaCy component: `nlp.add_pipe("rhetor")`. It needs the `spacy` extra.

`doc.spans["edus"]` then holds the EDUs, each labelled with its relation. A span among them has `_.edu`, its record as
in rhetor's JSON, and `_.edu_head`, the span of its head or None.
"""

from collections.abc import Iterable, Iterator

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.util import minibatch

from . import Analysis, Edu, Parser


def _record(span: Span) -> Edu | None:
    """An EDU's span has its number as `id_`, which survives serialising."""
    records = span.doc._.edus or []
    return records[int(span.id_) - 1] if span.id_.isdigit() and 0 < int(span.id_) <= len(records) else None


def _head(span: Span) -> Span | None:
    record = _record(span)
    return span.doc.spans["edus"][record["head"] - 1] if record and record["head"] else None


Doc.set_extension("edus", default=None, force=True)
Span.set_extension("edu", getter=_record, force=True)
Span.set_extension("edu_head", getter=_head, force=True)


class Component:
    def __init__(self, parser: Parser) -> None:
        self.parser = parser

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], batch_size: int = 64) -> Iterator[Doc]:
        for batch in minibatch(docs, batch_size):
            analyses = self.parser.parse_many([doc.text for doc in batch if doc.text.strip()])
            for doc in batch:
                yield _annotate(doc, next(analyses) if doc.text.strip() else None)


def _span(doc: Doc, edu: Edu) -> Span:
    """An EDU that starts inside one of spaCy's tokens shares that token with its neighbour."""
    span = doc.char_span(
        edu["start"], edu["end"], edu["relation"] or "", alignment_mode="expand", span_id=str(edu["id"])
    )
    assert span is not None, "an EDU lies within the text"
    return span


def _annotate(doc: Doc, analysis: Analysis | None) -> Doc:
    doc._.edus = analysis.edus if analysis else []
    doc.spans["edus"] = [_span(doc, edu) for edu in doc._.edus]
    return doc


@Language.factory("rhetor", default_config={"model": "small", "device": "auto", "parser": None}, assigns=["doc.spans"])
def make_component(nlp: Language, name: str, model: str, device: str, parser: str | None) -> Component:
    return Component(Parser(model, device, parser=parser))
