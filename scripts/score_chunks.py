"""Compares splitters by how well their chunks are retrieved, and prints the tables of docs/chunks.md.

    pip install bm25s huggingface_hub langchain-text-splitters onnxruntime semantic-text-splitter "tokenizers<1"
    RHETOR_CORPORA=corpora python scripts/score_chunks.py dev|test [--prose] [--speed]

The questions and corpora are those of Smith and Troynikov (2024), in $RHETOR_CORPORA/chunking. Counting from 0, the
even questions are dev and the odd ones test. --prose indexes only the three corpora of prose, which is quicker for
trying costs. --speed also times the splitters; run nothing beside it. Trees and vectors are kept in $RUNS.
"""

import csv
import json
import os
import shelve
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import bm25s
import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from langchain_text_splitters import RecursiveCharacterTextSplitter
from semantic_text_splitter import TextSplitter
from tokenizers import Tokenizer

from measure import CORPORA, RHETOR, run
from score_model import Row, gain_with_interval, print_table

FOLDER = CORPORA / "chunking"
RUNS = Path(os.environ.get("RUNS", "runs/chunks"))
PROSE = ["pubmed", "state_of_the_union", "wikitexts"]
OTHERS = ["chatlogs", "finance"]
SIZES = [400, 800]

# Recall is taken within this many retrieved characters, so that larger chunks gain nothing by their size.
BUDGET = 2000
# The benchmark's own scores take this many chunks.
TOP = 5
# More than can fill the budget.
RANKED = 100
RESAMPLES = 10_000

ENCODER = "Xenova/all-MiniLM-L6-v2"
MAX_TOKENS = 256


class Span(NamedTuple):
    corpus: str
    start: int
    end: int

    def characters(self) -> set[tuple[str, int]]:
        return {(self.corpus, offset) for offset in range(self.start, self.end)}


@dataclass
class Question:
    text: str
    excerpts: list[Span]

    @property
    def is_on_prose(self) -> bool:
        return self.excerpts[0].corpus in PROSE


class QuestionScores(NamedTuple):
    recall_in_budget: float
    recall: float
    precision: float
    omega: float
    iou: float


def path_of(corpus: str) -> Path:
    return FOLDER / "corpora" / f"{corpus}.md"


def text_of(corpus: str) -> str:
    return path_of(corpus).read_bytes().decode()


def read_questions(split: str, corpora: list[str]) -> list[Question]:
    with (FOLDER / "questions_df.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))[["dev", "test"].index(split) :: 2]
    questions = []
    for row in rows:
        corpus = row["corpus_id"]
        excerpts = [Span(corpus, found["start_index"], found["end_index"]) for found in json.loads(row["references"])]
        if corpus in corpora:
            questions.append(Question(row["question"], excerpts))
    return questions


def split_by_langchain(corpus: str, size: int) -> list[Span]:
    splitter = RecursiveCharacterTextSplitter(chunk_size=size, chunk_overlap=0, add_start_index=True)
    parts = splitter.create_documents([text_of(corpus)])
    starts = [part.metadata["start_index"] for part in parts]
    return [Span(corpus, start, start + len(part.page_content)) for start, part in zip(starts, parts, strict=True)]


def split_by_text_splitter(corpus: str, size: int) -> list[Span]:
    parts = TextSplitter(size).chunk_indices(text_of(corpus))
    return [Span(corpus, start, start + len(part)) for start, part in parts]


def rhetor_chunks(corpus: str, size: int, *arguments: object) -> list[Span]:
    lines = run(RHETOR, "chunk", *arguments, "--max-size", size).stdout.split("\n")[:-1]
    return [Span(corpus, chunk["start"], chunk["end"]) for chunk in map(json.loads, lines)]


# The corpora are plain text, whatever their files are called.
def split_without_tree(corpus: str, size: int) -> list[Span]:
    return rhetor_chunks(corpus, size, path_of(corpus), "--from", "text", "--no-tree")


def split_by_rhetor(corpus: str, size: int) -> list[Span]:
    tree = RUNS / f"{corpus}.json"
    if not tree.exists():
        run(RHETOR, "parse", path_of(corpus), "--from", "text", "-o", tree)
    return rhetor_chunks(corpus, size, tree)


# rhetor's is last, and is tested against each of the others.
SPLITTERS: dict[str, Callable[[str, int], list[Span]]] = {
    "LangChain's recursive splitter": split_by_langchain,
    "text-splitter": split_by_text_splitter,
    "`rhetor chunk --no-tree`": split_without_tree,
    "`rhetor chunk`": split_by_rhetor,
}


class Embedder:
    """all-MiniLM-L6-v2 as sentence-transformers runs it: the mean of at most 256 tokens, at unit length."""

    def __init__(self) -> None:
        self.tokenizer = Tokenizer.from_file(hf_hub_download(ENCODER, "tokenizer.json"))
        self.tokenizer.no_padding()
        self.tokenizer.enable_truncation(MAX_TOKENS)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = int(os.environ.get("OMP_NUM_THREADS", "0"))
        self.session = onnxruntime.InferenceSession(hf_hub_download(ENCODER, "onnx/model.onnx"), options)

    def embed(self, text: str) -> np.ndarray:
        ids = np.array([self.tokenizer.encode(text).ids])
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        mean = self.session.run(None, inputs)[0][0].mean(axis=0)
        return mean / np.linalg.norm(mean)

    def embed_all(self, texts: list[str]) -> np.ndarray:
        with shelve.open(RUNS / "vectors") as vectors:
            for text in texts:
                if text not in vectors:
                    vectors[text] = self.embed(text)
            return np.array([vectors[text] for text in texts])

    def rank(self, chunks: list[str], questions: list[str]) -> np.ndarray:
        similarities = self.embed_all(questions) @ self.embed_all(chunks).T
        return np.argsort(-similarities, axis=1, kind="stable")[:, :RANKED]


def rank_by_bm25(chunks: list[str], questions: list[str]) -> np.ndarray:
    index = bm25s.BM25()
    index.index(bm25s.tokenize(chunks, show_progress=False), show_progress=False)
    return index.retrieve(bm25s.tokenize(questions, show_progress=False), k=RANKED, show_progress=False).documents


def characters(spans: list[Span]) -> set[tuple[str, int]]:
    return set().union(*(span.characters() for span in spans))


def within_budget(ranked: list[Span]) -> list[Span]:
    """The last chunk is cut off where the budget ends."""
    taken = []
    left = BUDGET
    for span in ranked:
        length = min(left, span.end - span.start)
        taken.append(span._replace(end=span.start + length))
        left -= length
    return taken


def score_question(question: Question, ranked: list[Span], chunks: list[Span]) -> QuestionScores:
    gold = characters(question.excerpts)
    top = characters(ranked[:TOP])
    hits = len(gold & top)
    touching = [
        chunk
        for excerpt in question.excerpts
        for chunk in chunks
        if chunk.corpus == excerpt.corpus and chunk.start < excerpt.end and excerpt.start < chunk.end
    ]
    return QuestionScores(
        recall_in_budget=len(gold & characters(within_budget(ranked))) / len(gold),
        recall=hits / len(gold),
        precision=hits / len(top),
        omega=len(gold) / len(gold | characters(touching)),
        iou=hits / len(gold | top),
    )


def lead(differences: np.ndarray) -> str:
    """The mean of paired differences, with its 95% interval by the bootstrap."""
    resamples = np.random.default_rng(0).choice(differences, (RESAMPLES, len(differences)))
    low, high = np.percentile(resamples.mean(axis=1), [2.5, 97.5])
    return gain_with_interval(differences.mean(), low, high)


def compare(questions: list[Question], corpora: list[str]) -> None:
    texts = {corpus: text_of(corpus) for corpus in corpora}
    is_on_prose = np.array([question.is_on_prose for question in questions])
    for retriever, rank in [("all-MiniLM-L6-v2", Embedder().rank), ("BM25", rank_by_bm25)]:
        rows: list[Row] = []
        for size in SIZES:
            # For each splitter, percentages as [questions, the fields of QuestionScores].
            scores = {}
            mean_sizes = {}
            for name, split in SPLITTERS.items():
                chunks = [chunk for corpus in corpora for chunk in split(corpus, size)]
                contents = [texts[chunk.corpus][chunk.start : chunk.end] for chunk in chunks]
                rankings = rank(contents, [question.text for question in questions])
                pairs = zip(questions, rankings, strict=True)
                scored = [score_question(asked, [chunks[index] for index in order], chunks) for asked, order in pairs]
                scores[name] = 100 * np.array(scored)
                mean_sizes[name] = round(sum(map(len, contents)) / len(contents))
            *_, ours = scores.values()
            for name, theirs in scores.items():
                on_prose = theirs[is_on_prose, 0]
                our_lead = "" if theirs is ours else lead(ours[is_on_prose, 0] - on_prose)
                on_others = "" if is_on_prose.all() else theirs[~is_on_prose, 0].mean()
                rows.append(
                    [size, name, on_prose.mean(), our_lead, on_others, mean_sizes[name], *theirs.mean(axis=0)[1:]]
                )
        print(f"{retriever}, {is_on_prose.sum()} questions on prose and {(~is_on_prose).sum()} on the rest\n")
        print_table("Limit | Splitter | Prose | rhetor's lead | Rest | Mean size | Recall | Precision | Ω | IoU", rows)


def time_splitters() -> None:
    corpus = "wikitexts"

    def parse_and_split(corpus: str, size: int) -> list[Span]:
        return rhetor_chunks(corpus, size, path_of(corpus), "--from", "text")

    seconds = {}
    for name, split in (SPLITTERS | {"`rhetor chunk`": parse_and_split}).items():
        start = time.perf_counter()
        split(corpus, SIZES[-1])
        seconds[name] = time.perf_counter() - start
    *_, ours = seconds.values()
    rows: list[Row] = [[name, f"{own:.3f}", f"{ours / own:,.0f}"] for name, own in seconds.items()]
    print_table("Splitter | Seconds | Times as fast", rows)


def main() -> None:
    split, *flags = sys.argv[1:] or [""]
    if split not in ("dev", "test") or not set(flags) <= {"--prose", "--speed"}:
        raise SystemExit(__doc__)
    RUNS.mkdir(parents=True, exist_ok=True)
    corpora = PROSE if "--prose" in flags else PROSE + OTHERS
    compare(read_questions(split, corpora), corpora)
    if "--speed" in flags:
        time_splitters()


if __name__ == "__main__":
    main()
