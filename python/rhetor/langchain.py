"""A text splitter for LangChain. It needs the `langchain` extra."""

import copy
from typing import Any, Literal

from langchain_core.documents import Document
from langchain_text_splitters import TextSplitter

from . import Chunk, Parser
from ._chunks import SizeUnit, Tokenizer, chunking, structure_metadata


class RhetorTextSplitter(TextSplitter):
    """Splits as `Parser.chunk` does. Each document's chunks get a copy of its metadata.

    `add_start_index` adds `start_index`, and `add_structure` adds `headings`, joined by " > ", and `nucleus`.
    """

    def __init__(
        self,
        chunk_size: int = 1000,
        chunk_overlap: int = 0,
        *,
        min_size: int | None = None,
        unit: SizeUnit | None = None,
        tokenizer: Tokenizer | None = None,
        format: Literal["text", "markdown"] = "text",
        parser: Parser | None = None,
        add_start_index: bool = False,
        add_structure: bool = False,
    ) -> None:
        super().__init__(chunk_size=chunk_size, chunk_overlap=chunk_overlap, add_start_index=add_start_index)
        # Wrong sizes fail here, and not at the first text.
        chunking(chunk_size, min_size, chunk_overlap, unit, tokenizer)
        if format not in ("text", "markdown"):
            raise ValueError('format must be "text" or "markdown"')
        self._parser = parser or Parser(no_signals=True)
        self._options: dict[str, Any] = {"min_size": min_size, "unit": unit, "tokenizer": tokenizer, "format": format}
        self._add_structure = add_structure

    def _chunks(self, text: str) -> list[Chunk]:
        return self._parser.chunk(text, self._chunk_size, overlap=self._chunk_overlap, **self._options)

    def split_text(self, text: str) -> list[str]:
        return [chunk["text"] for chunk in self._chunks(text)]

    def create_documents(self, texts: list[str], metadatas: list[dict[Any, Any]] | None = None) -> list[Document]:
        # LangChain's own searches the text for each chunk, and finds a repeated one in the wrong place.
        return [
            Document(page_content=chunk["text"], metadata=copy.deepcopy(metadata) | self._metadata(chunk))
            for text, metadata in zip(texts, metadatas or [{}] * len(texts), strict=True)
            for chunk in self._chunks(text)
        ]

    def _metadata(self, chunk: Chunk) -> dict[str, Any]:
        metadata: dict[str, Any] = dict(structure_metadata(chunk)) if self._add_structure else {}
        if self._add_start_index:
            metadata["start_index"] = chunk["start"]
        return metadata
