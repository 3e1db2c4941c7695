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
from pathlib import Path
from typing import Any

from measure import GUM, RHETOR, Run, run, typical
from speed_peers import ROBERTA

# Three windows of RoBERTa, which the portable path takes as one batch without recomputing anything.
STEP_DOCUMENT = "GUM_news_clock"


def report(work: str, ours: float, peer: str, theirs: float, note: str = "") -> None:
    print(f"| {work} | {ours:.3g} s{note} | {peer}: {theirs:.3g} s | {theirs / ours:.1f} |", flush=True)


@dataclass
class Comparison:
    threads: int
    scratch: Path

    def rhetor(self, *arguments: object) -> Run:
        return run(RHETOR, *arguments, "--threads", self.threads)

    def peer(self, name: str, *arguments: object) -> Run:
        return run(sys.executable, Path(__file__).with_name("speed_peers.py"), name, self.threads, *arguments)

    def bench(self, *arguments: object) -> Any:
        """Also leaves the windows that it ran in windows.json, for the peer."""
        result = run("cargo", "bench", "-q", "--features", "bench", "--bench", "speed", "--", *arguments).result()
        (self.scratch / "windows.json").write_text(json.dumps(result.get("windows")))
        return result

    def recipe(self, document: str, tuning: str) -> Path:
        tree, path = GUM / f"rst/dependencies/{document}.rsd", self.scratch / "recipe.toml"
        path.write_text(
            f'data = {{train = "{tree}", dev = "{Path.cwd()}/data/toy/dev", layout = "{GUM}/dep"}}\n'
            f'encoder = {{name = "{ROBERTA}", tuning = "{tuning}"}}\n'
            "training = {epochs = 2, tokenised = 0.0, unparagraphed = 0.0}\n"
            "output = {include_encoder = false}\n"
        )
        return path

    def parse(self) -> None:
        self.rhetor("convert", self.scratch / "edus", "--to", "edus", "-o", self.scratch / "lines")
        dipo = self.peer("dipo", self.scratch / "lines")
        for model, runs in [("small", 3), ("base", 1)]:
            call = ("parse", self.scratch / "edus", "--model", model, "--to", "jsonl")
            ours = typical(runs, lambda: self.rhetor(*call))  # noqa: B023
            peer, note = f"dipo ({dipo.megabytes:.0f} MB)", f", {ours.megabytes:.0f} MB"
            report(f"Parsing GUM test, `{model}`", ours.seconds, peer, dipo.result()["seconds"], note)

    def start(self) -> None:
        (self.scratch / "one").mkdir()
        (self.scratch / "one/one.edus").write_text("We left\nbecause it rained.\n")
        ours = typical(9, lambda: self.rhetor("parse", "--text", "We left because it rained."))
        dipo = typical(3, lambda: self.peer("dipo", self.scratch / "one"))
        report("Process start to one sentence's tree", ours.seconds, "dipo", dipo.seconds)

    def encoder(self) -> None:
        text = self.scratch / "text.txt"
        text.write_text("".join(path.read_text() for path in sorted((self.scratch / "raw").iterdir())[:8]))
        ours = self.bench("encode", "all-MiniLM-L6-v2", text)["seconds"]
        for name, model in [("int8", "model_quantized.onnx"), ("f32", "model.onnx")]:
            theirs = self.peer("onnx", self.scratch / "windows.json", model).result()["seconds"]
            report("The bare MiniLM-L6 encoder", ours, f"ONNX Runtime {name}", theirs)

    def step(self) -> None:
        recipe, work = self.recipe(STEP_DOCUMENT, "adapters"), "A training step with adapters, RoBERTa-base"
        ours = self.bench("step", recipe, "tuned", 5)
        if len(ours["windows"]) > 3:
            raise SystemExit("the stock path would recompute windows, which is unfair to it")
        theirs = self.peer("pytorch", self.scratch / "windows.json").result()["seconds"]
        report(work, ours["seconds"], "PyTorch bf16", theirs)
        report(work, ours["seconds"], "stock candle", self.bench("step", recipe, "stock", 1)["seconds"])

    def memory(self) -> None:
        longest = max((GUM / "dep").iterdir(), key=lambda path: path.read_text().count("\n")).stem
        for tuning in ["adapters", "full"]:
            peak = self.rhetor("train", self.recipe(longest, tuning), "-o", self.scratch / "model").megabytes
            shutil.rmtree(self.scratch / "model")
            print(f"| Training RoBERTa-base ({tuning}) on {longest} | {peak:.0f} MB | | |", flush=True)

    def convert(self) -> None:
        source = GUM / "rst/rstweb"
        theirs = self.peer("rst2dep", source, self.scratch / "theirs").result()["seconds"]
        for threads in sorted({1, self.threads}):
            call = (RHETOR, "convert", source, "--to", "rsd", "--threads", threads, "-o")
            ours = typical(5, lambda: run(*call, self.fresh()))  # noqa: B023
            report(f"Converting GUM from rs4 to rsd, threads: {threads}", ours.seconds, "rst2dep, one thread", theirs)

    def products(self) -> None:
        for kernel, speed in self.bench("products").items():
            print(f"| Matrix product, one thread: {kernel} | {speed:.0f} GOPS | | |")

    def fresh(self) -> str:
        return tempfile.mkdtemp(dir=self.scratch)


def main() -> None:
    parts = ["parse", "start", "encoder", "step", "memory", "convert", "products"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown parts: {', '.join(unknown)}")
    os.environ["RAYON_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = str(arguments.threads)
    with tempfile.TemporaryDirectory() as scratch:
        run("scripts/gum-inputs.sh", "test", scratch)
        comparison = Comparison(arguments.threads, Path(scratch))
        print("| Work | rhetor | Peer | Times as fast |\n|---|---|---|---|")
        for part in arguments.parts or parts:
            getattr(comparison, part)()


if __name__ == "__main__":
    main()
