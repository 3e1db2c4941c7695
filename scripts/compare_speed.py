"""Measures rhetor beside its peers, in one run and on the same threads. docs/speed.md has the method.

    pip install dipo transformers peft onnxruntime && pip install --no-deps rst2dep
    RHETOR_CORPORA=corpora python scripts/compare_speed.py [--threads N] [PART...]

Build rhetor with `cargo build --release` first. Run this from the repository's root, on Linux, with
nothing else running.
"""

import argparse
import json
import os
import shutil
import sys
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from measure import GUM, RHETOR, Run, median_run, run
from speed_peers import ROBERTA

SPEED_PEERS = Path(__file__).with_name("speed_peers.py")

# Each is a method of `Comparison`.
PARTS = ["parse", "start", "encoder", "step", "memory", "convert", "products"]

# The portable path takes this many windows of RoBERTa as one batch, without recomputing anything.
MAX_STEP_WINDOWS = 3
# A document of that many windows.
STEP_DOCUMENT = "GUM_news_clock"
# How many documents the bare encoder is timed on.
ENCODER_DOCUMENTS = 8


def print_row(work: str, our_seconds: float, peer: str, peer_seconds: float, note: str = "") -> None:
    speedup = peer_seconds / our_seconds
    print(f"| {work} | {our_seconds:.3g} s{note} | {peer}: {peer_seconds:.3g} s | {speedup:.1f} |", flush=True)


@dataclass
class Comparison:
    """The parts of the comparison. `scratch` holds GUM test, as gum-inputs.sh leaves it."""

    threads: int
    scratch: Path

    @property
    def windows_file(self) -> Path:
        """The subword ids that the last benchmark ran on, for the peer to run on too."""
        return self.scratch / "windows.json"

    def run_rhetor(self, *arguments: object) -> Run:
        return run(RHETOR, *arguments, "--threads", self.threads)

    def run_peer(self, name: str, *arguments: object) -> Run:
        return run(sys.executable, SPEED_PEERS, name, self.threads, *arguments)

    def peer_seconds(self, name: str, *arguments: object) -> float:
        """The time that a peer reports for its work, without starting and loading."""
        return self.run_peer(name, *arguments).json()["seconds"]

    def run_bench(self, *arguments: object) -> Any:
        """Runs benches/speed.rs, and writes `windows_file`."""
        result = run("cargo", "bench", "-q", "--features", "bench", "--bench", "speed", "--", *arguments).json()
        self.windows_file.write_text(json.dumps(result.get("windows")))
        return result

    def write_recipe(self, document: str, tuning: str, int8: bool = False) -> Path:
        """A recipe that trains RoBERTa on one document of GUM."""
        tree = GUM / f"rst/dependencies/{document}.rsd"
        path = self.scratch / "recipe.toml"
        path.write_text(
            f'data = {{train = "{tree}", dev = "{Path.cwd()}/data/toy/dev", layout = "{GUM}/dep"}}\n'
            f'encoder = {{name = "{ROBERTA}", tuning = "{tuning}", int8 = {json.dumps(int8)}}}\n'
            "training = {epochs = 2, tokenised = 0.0, unparagraphed = 0.0}\n"
            "output = {include_encoder = false}\n"
        )
        return path

    def convert_to_new_folder(self, source: Path, threads: int) -> Run:
        out = tempfile.mkdtemp(dir=self.scratch)
        return run(RHETOR, "convert", source, "--to", "rsd", "--threads", threads, "-o", out)

    def parse(self) -> None:
        edus = self.scratch / "edus"
        edu_lines = self.scratch / "lines"
        self.run_rhetor("convert", edus, "--to", "edus", "-o", edu_lines)
        dipo = self.run_peer("dipo", edu_lines)
        peer = f"dipo ({dipo.megabytes:.0f} MB)"
        for model, runs in [("small", 3), ("base", 1)]:
            ours = median_run(runs, partial(self.run_rhetor, "parse", edus, "--model", model, "--to", "jsonl"))
            memory = f", {ours.megabytes:.0f} MB"
            print_row(f"Parsing GUM test, `{model}`", ours.seconds, peer, dipo.json()["seconds"], memory)

    def start(self) -> None:
        folder = self.scratch / "one"
        folder.mkdir()
        (folder / "one.edus").write_text("We left\nbecause it rained.\n")
        ours = median_run(9, partial(self.run_rhetor, "parse", "--text", "We left because it rained."))
        dipo = median_run(3, partial(self.run_peer, "dipo", folder))
        print_row("Process start to one sentence's tree", ours.seconds, "dipo", dipo.seconds)

    def encoder(self) -> None:
        documents = sorted((self.scratch / "raw").iterdir())[:ENCODER_DOCUMENTS]
        text_file = self.scratch / "text.txt"
        text_file.write_text("".join(path.read_text() for path in documents))
        ours = self.run_bench("encode", "all-MiniLM-L6-v2", text_file)["seconds"]
        for precision, model in [("int8", "model_quantized.onnx"), ("f32", "model.onnx")]:
            theirs = self.peer_seconds("onnx", self.windows_file, model)
            print_row("The bare MiniLM-L6 encoder", ours, f"ONNX Runtime {precision}", theirs)

    def step(self) -> None:
        work = "A training step with adapters, RoBERTa-base"
        recipe = self.write_recipe(STEP_DOCUMENT, "adapters")
        ours = self.run_bench("step", recipe, "fused", 5)
        if len(ours["windows"]) > MAX_STEP_WINDOWS:
            raise SystemExit("the stock path would recompute windows, which is unfair to it")
        pytorch_seconds = self.peer_seconds("pytorch", self.windows_file)
        print_row(work, ours["seconds"], "PyTorch", pytorch_seconds)
        stock = self.run_bench("step", recipe, "portable", 1)
        print_row(work, ours["seconds"], "stock candle", stock["seconds"])
        in_int8 = self.run_bench("step", self.write_recipe(STEP_DOCUMENT, "adapters", int8=True), "fused", 5)
        print_row("The same step with `encoder.int8`", in_int8["seconds"], "rhetor without it", ours["seconds"])

    def memory(self) -> None:
        longest = max((GUM / "dep").iterdir(), key=lambda path: path.read_text().count("\n")).stem
        model = self.scratch / "model"
        for tuning in ["adapters", "full"]:
            training = self.run_rhetor("train", self.write_recipe(longest, tuning), "-o", model)
            shutil.rmtree(model)
            print(f"| Training RoBERTa-base ({tuning}) on {longest} | {training.megabytes:.0f} MB | | |", flush=True)

    def convert(self) -> None:
        source = GUM / "rst/rstweb"
        theirs = self.peer_seconds("rst2dep", source, self.scratch / "theirs")
        for threads in sorted({1, self.threads}):
            ours = median_run(5, partial(self.convert_to_new_folder, source, threads))
            work = f"Converting GUM from rs4 to rsd, threads: {threads}"
            print_row(work, ours.seconds, "rst2dep, one thread", theirs)

    def products(self) -> None:
        for kernel, speed in self.run_bench("products").items():
            print(f"| Matrix product, one thread: {kernel} | {speed:.0f} GOPS | | |")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(unknown)}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    for variable in ["RAYON_NUM_THREADS", "OMP_NUM_THREADS"]:
        os.environ[variable] = str(arguments.threads)
    with tempfile.TemporaryDirectory() as scratch:
        run("scripts/gum-inputs.sh", "test", scratch)
        comparison = Comparison(arguments.threads, Path(scratch))
        print("| Work | rhetor | Peer | Times as fast |\n|---|---|---|---|")
        for part in arguments.parts or PARTS:
            getattr(comparison, part)()


if __name__ == "__main__":
    main()
