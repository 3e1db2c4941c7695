"""The peers' side of each comparison in compare_speed.py. Every call runs in a process of its own and prints JSON."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROBERTA = "FacebookAI/roberta-base"


def median(runs: int, work: Callable[[], object]) -> float:
    """The median seconds of `runs`, after one to warm up."""
    times = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def dipo(threads: int, folder: Path) -> float:
    """Seconds in `predict` over a folder of edus files, with untrained heads."""
    import torch
    from dipo.rst.data.tree import Reduce, RstTree, Shift
    from dipo.rst.parsers.sr_biaffine.configuration_sr_biaffine import SRBiaffineConfig
    from dipo.rst.parsers.sr_biaffine.modeling_sr_biaffine import SRBiaffineParser

    torch.set_num_threads(threads)
    torch.manual_seed(1)
    relations = [(f"r{index}", "multinuc" if index < 7 else "rst") for index in range(32)]
    parser = SRBiaffineParser(SRBiaffineConfig("", "", relation_types=relations, model_name=ROBERTA)).eval()
    trees = []
    for path in sorted(folder.glob("*.edus")):
        edus = path.read_text().splitlines()
        # dipo takes its EDUs from a tree; any tree will do.
        actions = [Shift(), *[Shift(), Reduce(nuc="NS", rel="r9")] * (len(edus) - 1)]
        trees.append(RstTree.from_shift_reduce(actions, edus=edus, relation_types=relations))
    start = time.perf_counter()
    for tree in trees:
        parser.predict(tree)
    return time.perf_counter() - start


def onnx(threads: int, windows_file: Path, model: str) -> float:
    """The better of one window a call and padded batches of eight."""
    import numpy as np
    import onnxruntime
    from huggingface_hub import hf_hub_download

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    session = onnxruntime.InferenceSession(hf_hub_download("Xenova/all-MiniLM-L6-v2", f"onnx/{model}"), options)
    windows = json.loads(windows_file.read_text())

    def feed(batch: list[list[int]]) -> dict[str, Any]:
        longest = max(map(len, batch))
        ids = np.array([window + [0] * (longest - len(window)) for window in batch])
        return {"input_ids": ids, "attention_mask": (ids != 0).astype(np.int64), "token_type_ids": ids * 0}

    def seconds(size: int) -> float:
        feeds = [feed(windows[start : start + size]) for start in range(0, len(windows), size)]
        return median(3, lambda: [session.run(None, inputs) for inputs in feeds])

    return min(seconds(1), seconds(8))


def pytorch_step(threads: int, windows_file: Path) -> float:
    """A step with rank-32 adapters on every linear layer, under bf16 autocast. Unlike rhetor's, it has no heads."""
    import torch
    from peft import LoraConfig, get_peft_model
    from transformers import AutoModel

    torch.set_num_threads(threads)
    encoder = AutoModel.from_pretrained(ROBERTA, add_pooling_layer=False, attention_probs_dropout_prob=0.0)
    model = get_peft_model(encoder, LoraConfig(r=32, target_modules=["query", "key", "value", "dense"])).train()
    weights = [weight for weight in model.parameters() if weight.requires_grad]
    optimiser = torch.optim.AdamW(weights, lr=1e-4)
    windows = [torch.tensor(window) for window in json.loads(windows_file.read_text())]
    ids = torch.nn.utils.rnn.pad_sequence(windows, batch_first=True, padding_value=1)

    def step() -> None:
        with torch.autocast("cpu", dtype=torch.bfloat16):
            states = model(input_ids=ids, attention_mask=ids != 1).last_hidden_state
        states.float().square().mean().backward()
        torch.nn.utils.clip_grad_norm_(weights, 1.0)
        optimiser.step()
        optimiser.zero_grad()

    return median(3, step)


def rst2dep(folder: Path, out: Path) -> float:
    """Seconds to convert a folder of rs3 or rs4 files to rsd."""
    import importlib
    import importlib.util

    # The package's __init__ imports heavy dependencies that the converter itself does not need.
    spec = importlib.util.find_spec("rst2dep")
    if spec is None or spec.origin is None:
        raise SystemExit("pip install --no-deps rst2dep")
    sys.path.insert(0, str(Path(spec.origin).parent))
    make_rsd = importlib.import_module("rst2dep").make_rsd
    out.mkdir(parents=True, exist_ok=True)
    start = time.perf_counter()
    for path in sorted(folder.glob("*.rs[34]")):
        (out / f"{path.stem}.rsd").write_text(make_rsd(path.read_text(), "", as_text=True))
    return time.perf_counter() - start


def main() -> None:
    peer, threads, path, *rest = sys.argv[1:]
    calls: dict[str, Callable[[], float]] = {
        "dipo": lambda: dipo(int(threads), Path(path)),
        "onnx": lambda: onnx(int(threads), Path(path), rest[0]),
        "pytorch": lambda: pytorch_step(int(threads), Path(path)),
        "rst2dep": lambda: rst2dep(Path(path), Path(rest[0])),
    }
    print(json.dumps({"seconds": calls[peer]()}))


if __name__ == "__main__":
    main()
