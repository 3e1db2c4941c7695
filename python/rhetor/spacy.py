"""A spaCy component: `nlp.add_pipe("rhetor")`. It needs the `spacy` extra.

`doc.spans["edus"]` then holds the EDUs, each labelled with its relation. A span among them has `_.edu`, its record as
in rhetor's JSON, and `_.edu_head`, the span of its head or None. `doc.spans["signals"]` holds the words of the signals.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.util import minibatch

from . import Analysis, Parser

# A group of spans keeps its records under this key of its `attrs`, which a default `DocBin` stores, unlike extensions.
_RECORDS = "records"


def _records(doc: Doc, group: str) -> list[Any] | None:
    if group in doc.spans and _RECORDS in doc.spans[group].attrs:
        return doc.spans[group].attrs[_RECORDS]
    # Documents that earlier releases stored have them as an extension's value.
    extension_values: dict[Any, Any] = doc.user_data
    return extension_values.get(("._.", group, None, None))


def _set_records(doc: Doc, records: list[Any] | None, group: str) -> None:
    if group not in doc.spans:
        doc.spans[group] = []
    doc.spans[group].attrs[_RECORDS] = records


def _record_of(span: Span, group: str) -> Any:
    """A span's `id_` is the number of its record. Spans of other components may have such ids too."""
    records = _records(span.doc, group) or []
    if not span.id_.isdecimal() or not 0 < int(span.id_) <= len(records):
        return None
    record = records[int(span.id_) - 1]
    own_spans = [_edu_span(span.doc, record)] if group == "edus" else _signal_spans(span.doc, record, span.id_)
    is_own = any((own.start, own.end, own.label) == (span.start, span.end, span.label) for own in own_spans)
    return record if is_own else None


def _head_of(span: Span) -> Span | None:
    edu = _record_of(span, "edus")
    if not edu or not edu["head"]:
        return None
    return _edu_span(span.doc, span.doc._.edus[edu["head"] - 1])


for _group in ["edus", "signals"]:
    Doc.set_extension(
        _group, getter=partial(_records, group=_group), setter=partial(_set_records, group=_group), force=True
    )
Span.set_extension("edu", getter=partial(_record_of, group="edus"), force=True)
Span.set_extension("edu_head", getter=_head_of, force=True)
Span.set_extension("signal", getter=partial(_record_of, group="signals"), force=True)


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
                yield _annotate(doc, next(analyses) if _has_text(doc) else None)


def _has_text(doc: Doc) -> bool:
    return bool(doc.text.strip())


def _span(doc: Doc, start: int, end: int, label: str, id: str) -> Span:
    """A span that starts or ends inside one of spaCy's tokens gets that whole token."""
    span = doc.char_span(start, end, label, alignment_mode="expand", span_id=id)
    assert span is not None, "it lies within the text"
    return span


def _edu_span(doc: Doc, edu: Any) -> Span:
    return _span(doc, edu["start"], edu["end"], edu["relation"] or "", str(edu["id"]))


def _signal_spans(doc: Doc, signal: Any, id: str) -> list[Span]:
    """One for each run of neighbouring words."""
    runs: list[Span] = []
    for start, end in signal["tokens"]:
        is_adjacent = runs and _span(doc, start, end, "", id).start <= runs[-1].end
        run_start = runs.pop().start_char if is_adjacent else start
        runs.append(_span(doc, run_start, end, signal["subtype"], id))
    return runs


def _annotate(doc: Doc, analysis: Analysis | None) -> Doc:
    edus = analysis.edus if analysis else []
    signals = analysis.signals if analysis else []
    doc.spans["edus"] = [_edu_span(doc, edu) for edu in edus]
    doc.spans["signals"] = [
        span for number, signal in enumerate(signals, start=1) for span in _signal_spans(doc, signal, str(number))
    ]
    doc._.edus = edus
    doc._.signals = signals
    return doc


_DEFAULT_CONFIG = {"model": "small", "device": "auto", "parser": None, "treebank": None}


@Language.factory("rhetor", default_config=_DEFAULT_CONFIG, assigns=["doc.spans"])
def make_component(
    nlp: Language, name: str, model: str, device: str, parser: str | None, treebank: str | None = None
) -> Component:
    return Component(Parser(model, device, parser=parser, treebank=treebank))
