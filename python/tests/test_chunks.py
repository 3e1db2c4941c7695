import json
import pickle
from pathlib import Path

import pytest

import rhetor

GUIDE = "# Bäckerei 🥖\n\nShe kept the old oven, because it bakes evenly.\n\n## Flour\n\nIt comes by boat.\n"

# Searching this for a chunk finds it too early.
REPEATS = "It rained. " * 12


def test_chunks_are_those_of_the_command_line(parser, command):
    lines = command("chunk", "--from", "markdown", "--max-size", 64, "--overlap", 10, input=GUIDE).splitlines()
    chunks = parser.chunk(GUIDE, 64, overlap=10, format="markdown")
    assert len(chunks) > 1
    for chunk, record in zip(chunks, map(json.loads, lines), strict=True):
        del record["id"]
        assert chunk == record | {"source_start": record["start"], "source_end": record["end"]}
        assert GUIDE[chunk["start"] : chunk["end"]] == chunk["text"]
    assert parser.parse(GUIDE, format="markdown").chunk(64, overlap=10) == chunks
    assert parser.chunk(" ", 64) == []


def test_the_limit_holds_by_the_real_tokenizer(parser):
    tokenizers = pytest.importorskip("tokenizers")
    file = "models/small/tokenizer.json"
    tokenizer = tokenizers.Tokenizer.from_file(file)
    tokenizer.no_padding()
    for chunk in parser.chunk(Path("data/sample.txt").read_text(), 24, overlap=6, tokenizer=file):
        assert chunk["size"] == len(tokenizer.encode(chunk["text"]).ids) <= 24


@pytest.mark.parametrize("options", [{"overlap": 9}, {"min_size": -1}, {"unit": "tokens"}, {"unit": "lines"}])
def test_wrong_sizes_are_refused(parser, options):
    with pytest.raises(ValueError):
        parser.chunk("We left.", 9, **options)


def test_a_tree_over_sentences():
    analysis = rhetor.Parser(units="sentences").parse("We left because it rained. The inn was full.")
    assert [edu["text"] for edu in analysis.edus] == ["We left because it rained.", "The inn was full."]


def test_langchain(parser):
    pytest.importorskip("langchain_text_splitters")
    from langchain_core.documents import Document

    from rhetor.langchain import RhetorTextSplitter

    splitter = RhetorTextSplitter(35, parser=parser, add_start_index=True)
    source = Document(REPEATS, metadata={"tags": ["weather"]})
    parts = splitter.transform_documents([source, Document("")])
    assert [part.page_content for part in parts] == splitter.split_text(REPEATS)
    assert [part.metadata["start_index"] for part in parts] == [chunk["start"] for chunk in parser.chunk(REPEATS, 35)]
    parts[0].metadata["tags"].append("changed")
    assert parts[1].metadata["tags"] == source.metadata["tags"] == ["weather"]

    structured = RhetorTextSplitter(64, parser=parser, format="markdown", add_structure=True)
    last = structured.create_documents([GUIDE])[-1]
    assert last.metadata == {"headings": "Bäckerei 🥖 > Flour", "nucleus": "It comes by boat."}


def test_llama_index(parser):
    pytest.importorskip("llama_index.core")
    from llama_index.core import Document
    from llama_index.core.ingestion import IngestionPipeline

    from rhetor.llama_index import RhetorNodeParser

    splitter = pickle.loads(pickle.dumps(RhetorNodeParser(chunk_size=35, add_structure=True)))
    source = Document(text=REPEATS, metadata={"topic": "weather"})
    nodes = IngestionPipeline(transformations=[splitter]).run(documents=[source])
    offsets = [(chunk["start"], chunk["end"]) for chunk in parser.chunk(REPEATS, 35)]
    assert [(node.start_char_idx, node.end_char_idx) for node in nodes] == offsets
    assert {node.ref_doc_id for node in nodes} == {source.id_}
    assert nodes[0].next_node.node_id == nodes[1].node_id
    assert nodes[1].metadata == {"topic": "weather", "headings": "", "nucleus": "It rained."}
    assert "nucleus" not in nodes[1].get_content(metadata_mode="embed")
    assert source.metadata == {"topic": "weather"}
    assert source.excluded_embed_metadata_keys == []
