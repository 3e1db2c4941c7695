"""The peers' side of each comparison in compare_speed.py. Every call runs in a process of its own and prints JSON."""

import importlib
import importlib.util
import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROBERTA = "FacebookAI/roberta-base"
ROBERTA_PADDING_ID = 1
MINILM_PADDING_ID = 0

# The size of GUM's set of relations, which sets the size of dipo's heads.
RELATIONS = 32
MULTINUCLEAR_RELATIONS = 7


def median_seconds(runs: int, work: Callable[[], object]) -> float:
    """The median time of `runs` calls, after one to warm up."""
    work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def time_dipo(threads: int, folder: Path) -> float:
    """Seconds in `predict` over a folder of edus files, with untrained heads."""
    import torch
    from dipo.rst.data.tree import Reduce, RstTree, Shift
    from dipo.rst.parsers.sr_biaffine.configuration_sr_biaffine import SRBiaffineConfig
    from dipo.rst.parsers.sr_biaffine.modeling_sr_biaffine import SRBiaffineParser

    torch.set_num_threads(threads)
    torch.manual_seed(1)
    relations = [(f"r{index}", "multinuc" if index < MULTINUCLEAR_RELATIONS else "rst") for index in range(RELATIONS)]
    config = SRBiaffineConfig("", "", relation_types=relations, model_name=ROBERTA)
    parser = SRBiaffineParser(config).eval()
    trees = []
    for path in sorted(folder.glob("*.edus")):
        edus = [line for line in path.read_text().splitlines() if line]
        # dipo takes its EDUs from a tree; any tree will do.
        actions = [Shift(), *[Shift(), Reduce(nuc="NS", rel="r9")] * (len(edus) - 1)]
        trees.append(RstTree.from_shift_reduce(actions, edus=edus, relation_types=relations))
    start = time.perf_counter()
    for tree in trees:
        parser.predict(tree)
    return time.perf_counter() - start


def onnx_inputs(windows: list[list[int]]) -> dict[str, Any]:
    """One batch, padded to its longest window."""
    import numpy as np

    longest = max(map(len, windows))
    ids = np.array([window + [MINILM_PADDING_ID] * (longest - len(window)) for window in windows])
    attention_mask = (ids != MINILM_PADDING_ID).astype(np.int64)
    return {"input_ids": ids, "attention_mask": attention_mask, "token_type_ids": np.zeros_like(ids)}


def time_onnx_batches(session: Any, windows: list[list[int]], batch_size: int) -> float:
    batches = [onnx_inputs(windows[start : start + batch_size]) for start in range(0, len(windows), batch_size)]
    return median_seconds(3, lambda: [session.run(None, inputs) for inputs in batches])


def time_onnx(threads: int, windows_file: Path, model: str) -> float:
    """The better of one window a call and padded batches of eight."""
    import onnxruntime
    from huggingface_hub import hf_hub_download

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    model_file = hf_hub_download("Xenova/all-MiniLM-L6-v2", f"onnx/{model}")
    session = onnxruntime.InferenceSession(model_file, options)
    windows = json.loads(windows_file.read_text())
    return min(time_onnx_batches(session, windows, batch_size) for batch_size in [1, 8])


def time_pytorch_step(threads: int, windows_file: Path) -> float:
    """A step with rank-32 LoRA on every linear layer. Unlike rhetor's, it has no heads."""
    import torch
    from peft import LoraConfig, get_peft_model
    from transformers import AutoModel

    torch.set_num_threads(threads)
    encoder = AutoModel.from_pretrained(ROBERTA, add_pooling_layer=False, attention_probs_dropout_prob=0.0)
    lora = LoraConfig(r=32, target_modules=["query", "key", "value", "dense"])
    model = get_peft_model(encoder, lora).train()
    weights = [weight for weight in model.parameters() if weight.requires_grad]
    optimiser = torch.optim.AdamW(weights, lr=1e-4)
    windows = [torch.tensor(window) for window in json.loads(windows_file.read_text())]
    ids = torch.nn.utils.rnn.pad_sequence(windows, batch_first=True, padding_value=ROBERTA_PADDING_ID)
    # Where the processor lacks bf16, PyTorch emulates it, many times slower than it runs f32.
    has_bf16 = any(has_it for name, has_it in torch.cpu.get_capabilities().items() if name.endswith("bf16"))

    def step() -> None:
        with torch.autocast("cpu", dtype=torch.bfloat16, enabled=has_bf16):
            states = model(input_ids=ids, attention_mask=ids != ROBERTA_PADDING_ID).last_hidden_state
        states.float().square().mean().backward()
        torch.nn.utils.clip_grad_norm_(weights, 1.0)
        optimiser.step()
        optimiser.zero_grad()

    return median_seconds(3, step)


def import_rst2dep_converter() -> Any:
    """The module rst2dep.py alone. The package's __init__ imports heavy dependencies that it does not need."""
    spec = importlib.util.find_spec("rst2dep")
    if spec is None or spec.origin is None:
        raise SystemExit("pip install --no-deps rst2dep")
    sys.path.insert(0, str(Path(spec.origin).parent))
    return importlib.import_module("rst2dep")


def time_rst2dep(folder: Path, out: Path) -> float:
    """Seconds to convert a folder of rs3 or rs4 files to rsd."""
    make_rsd = import_rst2dep_converter().make_rsd
    out.mkdir(parents=True, exist_ok=True)
    start = time.perf_counter()
    for path in sorted(folder.glob("*.rs[34]")):
        rsd = make_rsd(path.read_text(), "", as_text=True)
        (out / f"{path.stem}.rsd").write_text(rsd)
    return time.perf_counter() - start


def main() -> None:
    peer, threads, path, *rest = sys.argv[1:]
    timers: dict[str, Callable[[], float]] = {
        "dipo": lambda: time_dipo(int(threads), Path(path)),
        "onnx": lambda: time_onnx(int(threads), Path(path), model=rest[0]),
        "pytorch": lambda: time_pytorch_step(int(threads), Path(path)),
        "rst2dep": lambda: time_rst2dep(Path(path), out=Path(rest[0])),
    }
    print(json.dumps({"seconds": timers[peer]()}))


if __name__ == "__main__":
    main()
