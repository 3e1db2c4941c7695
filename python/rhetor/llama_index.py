"""A node parser for LlamaIndex. It needs the `llama-index` extra."""

from collections.abc import Sequence
from functools import cache
from typing import Any, Literal

from llama_index.core.node_parser import NodeParser
from llama_index.core.node_parser.node_utils import build_nodes_from_splits
from llama_index.core.schema import BaseNode, Document, MetadataMode, TextNode
from llama_index.core.utils import get_tqdm_iterable

from . import Parser
from ._chunks import SizeUnit, structure_metadata


# A node parser holds only its settings, since pipelines serialise and hash it.
@cache
def _parser(model: str, device: str) -> Parser:
    return Parser(model, device, no_signals=True)


class RhetorNodeParser(NodeParser):
    """Splits as `Parser.chunk` does. `chunk_size` limits a node's text, without its metadata.

    `add_structure` adds the metadata `headings`, joined by " > ", and `nucleus`. They are neither embedded nor shown to
    a language model.
    """

    chunk_size: int = 1000
    chunk_overlap: int = 0
    min_size: int | None = None
    unit: SizeUnit | None = None
    tokenizer: str | None = None
    format: Literal["text", "markdown"] = "text"
    model: str = "small"
    device: str = "auto"
    add_structure: bool = False

    @classmethod
    def class_name(cls) -> str:
        return "RhetorNodeParser"

    def _parse_nodes(self, nodes: Sequence[BaseNode], show_progress: bool = False, **kwargs: Any) -> list[BaseNode]:
        return [part for node in get_tqdm_iterable(nodes, show_progress, "Parsing nodes") for part in self._split(node)]

    def _split(self, node: BaseNode) -> list[TextNode]:
        chunks = _parser(self.model, self.device).chunk(
            node.get_content(metadata_mode=MetadataMode.NONE),
            self.chunk_size,
            min_size=self.min_size,
            overlap=self.chunk_overlap,
            unit=self.unit,
            tokenizer=self.tokenizer,
            format=self.format,
        )
        parts = build_nodes_from_splits([chunk["text"] for chunk in chunks], node, id_func=self.id_func)
        for part, chunk in zip(parts, chunks, strict=True):
            part.start_char_idx = chunk["start"]
            part.end_char_idx = chunk["end"]
            if self.add_structure:
                structure = structure_metadata(chunk)
                part.metadata = part.metadata | structure
                part.excluded_embed_metadata_keys = [*part.excluded_embed_metadata_keys, *structure]
                part.excluded_llm_metadata_keys = [*part.excluded_llm_metadata_keys, *structure]
        return parts

    def _postprocess_parsed_nodes(self, nodes: list[BaseNode], parent_doc_map: dict[str, Document]) -> list[BaseNode]:
        # LlamaIndex searches the text for each node, and finds a repeated one in the wrong place.
        offsets = [(node, node.start_char_idx, node.end_char_idx) for node in nodes if isinstance(node, TextNode)]
        nodes = super()._postprocess_parsed_nodes(nodes, parent_doc_map)
        for node, start, end in offsets:
            node.start_char_idx = start
            node.end_char_idx = end
        return nodes
