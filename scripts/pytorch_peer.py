"""Times PyTorch on the windows that rhetor was timed on, for check-gpu.sh.

    pytorch_peer.py ENCODER_FOLDER WINDOWS.json RANK DEVICE

Each model is the encoder alone, with LoRA adapters and random weights. rhetor's step also has its heads.
"""

import json
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

DROPOUT = 0.1
TIMED_PASSES = 2

Encode = Callable[[Tensor, Tensor], Tensor]


class LoraLinear(nn.Module):
    def __init__(self, inputs: int, outputs: int, rank: int) -> None:
        super().__init__()
        self.frozen = nn.Linear(inputs, outputs).requires_grad_(False)
        self.down = nn.Linear(inputs, rank, bias=False)
        self.up = nn.Linear(rank, outputs, bias=False)

    def forward(self, x: Tensor) -> Tensor:
        return self.frozen(x) + self.up(self.down(x))


class Layer(nn.Module):
    """As rhetor has it: one projection and one adapter for queries, keys and values."""

    def __init__(self, config: dict[str, Any], rank: int) -> None:
        super().__init__()
        hidden, wide = config["hidden_size"], config["intermediate_size"]
        self.heads = config["num_attention_heads"]
        self.project = LoraLinear(hidden, 3 * hidden, rank)
        self.merge = LoraLinear(hidden, hidden, rank)
        self.expand = LoraLinear(hidden, wide, rank)
        self.contract = LoraLinear(wide, hidden, rank)
        self.norms = nn.ModuleList(nn.LayerNorm(hidden) for _ in range(2)).requires_grad_(False)
        self.dropout = nn.Dropout(DROPOUT)

    def forward(self, x: Tensor, mask: Tensor) -> Tensor:
        queries, keys, values = self.project(x).unflatten(2, (3, self.heads, -1)).permute(2, 0, 3, 1, 4)
        context = functional.scaled_dot_product_attention(queries, keys, values, mask[:, None, None, :])
        x = self.norms[0](x + self.dropout(self.merge(context.transpose(1, 2).flatten(2))))
        return self.norms[1](x + self.dropout(self.contract(functional.gelu(self.expand(x)))))


def plain_encoder(config: dict[str, Any], rank: int) -> tuple[nn.Module, Encode]:
    embeddings = nn.Embedding(config["vocab_size"], config["hidden_size"]).requires_grad_(False)
    layers = [Layer(config, rank) for _ in range(config["num_hidden_layers"])]

    def encode(ids: Tensor, mask: Tensor) -> Tensor:
        x = embeddings(ids)
        for layer in layers:
            x = layer(x, mask)
        return x

    return nn.ModuleList([embeddings, *layers]), encode


def peft_encoder(config: dict[str, Any], rank: int) -> tuple[nn.Module, Encode]:
    from peft import LoraConfig, get_peft_model
    from transformers import BertConfig, BertModel

    encoder = BertModel(BertConfig(**config, attention_probs_dropout_prob=0.0), add_pooling_layer=False)
    model = get_peft_model(encoder, LoraConfig(r=rank, target_modules=["query", "key", "value", "dense"]))
    return model, lambda ids, mask: model(input_ids=ids, attention_mask=mask).last_hidden_state


def milliseconds_per_step(model: nn.Module, encode: Encode, masks: list[Tensor], bf16: bool) -> float:
    """The mean over the documents, after a pass over them to warm up."""
    weights = [weight for weight in model.train().parameters() if weight.requires_grad]
    optimiser = torch.optim.AdamW(weights, lr=1e-4, fused=True)

    def train_on_all() -> None:
        for mask in masks:
            ids = torch.randint(1000, mask.shape, device=mask.device)
            with torch.autocast(mask.device.type, dtype=torch.bfloat16, enabled=bf16):
                loss = encode(ids, mask).float().square().mean()
            loss.backward()
            nn.utils.clip_grad_norm_(weights, 1.0)
            optimiser.step()
            optimiser.zero_grad()
        # This waits for the device.
        weights[0].sum().item()

    train_on_all()
    start = time.perf_counter()
    for _ in range(TIMED_PASSES):
        train_on_all()
    return 1e3 * (time.perf_counter() - start) / (TIMED_PASSES * len(masks))


def main() -> None:
    encoder, windows, rank, device = sys.argv[1:]
    config = json.loads((Path(encoder) / "config.json").read_text())
    torch.set_default_device({"portable": "cpu", "metal": "mps"}.get(device, device))
    torch.set_float32_matmul_precision("high")
    documents = json.loads(Path(windows).read_text())
    masks = [torch.arange(max(lengths)) < torch.tensor(lengths)[:, None] for lengths in documents]

    peers = {"plain PyTorch": plain_encoder}
    if find_spec("transformers") and find_spec("peft"):
        peers["transformers with peft"] = peft_encoder
    precisions = {"f32": False}
    if device.startswith("cuda"):
        precisions = {"TF32": False, "bf16": True} if torch.cuda.is_bf16_supported(False) else precisions
    for name, build in peers.items():
        model, encode = build(config, int(rank))
        times = [
            f"{milliseconds_per_step(model, encode, masks, bf16):.1f} ms a step in {precision}"
            for precision, bf16 in precisions.items()
        ]
        print(f"{name} ({torch.__version__}): {', '.join(times)}", flush=True)


if __name__ == "__main__":
    main()
