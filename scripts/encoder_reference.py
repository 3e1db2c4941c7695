"""Records what transformers computes, for the encoder tests.

    pip install torch transformers
    python scripts/encoder_reference.py

It also makes the tiny random encoder that the offline tests train on, unless that exists.
"""

import json
import re
import string
from pathlib import Path
from typing import Any

import torch
from tokenizers import Tokenizer, models, normalizers, pre_tokenizers, processors
from transformers import AutoModel, AutoTokenizer, BertConfig, BertModel, PreTrainedTokenizerFast

ROOT = Path(__file__).resolve().parent.parent
TINY_ENCODER = "tests/fixtures/encoder"
HUB_ENCODERS = ["sentence-transformers/all-MiniLM-L6-v2", "FacebookAI/roberta-base", "FacebookAI/xlm-roberta-base"]
TEXT = "Zoë's café closed early, because the oven wouldn't light."
# How many columns of each hidden state are recorded.
COLUMNS = 12


def tiny_vocabulary() -> list[str]:
    """Special tokens, single letters, and the words of the toy treebank."""
    trees = sorted(ROOT.glob("data/toy/train/*.rs3"))
    text = " ".join(re.sub("<[^>]*>", " ", path.read_text()) for path in trees)
    words = sorted(set(re.findall("[a-z]{2,}", text.lower())))
    continuations = [f"##{letter}" for letter in string.ascii_lowercase]
    return ["[PAD]", "[UNK]", "[CLS]", "[SEP]", ".", ",", *string.ascii_lowercase, *continuations, *words]


def tiny_tokenizer(vocabulary: list[str]) -> Tokenizer:
    ids = {subword: index for index, subword in enumerate(vocabulary)}
    tokenizer = Tokenizer(models.WordPiece(ids, unk_token="[UNK]"))
    tokenizer.normalizer = normalizers.BertNormalizer()
    tokenizer.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
    tokenizer.post_processor = processors.BertProcessing(("[SEP]", ids["[SEP]"]), ("[CLS]", ids["[CLS]"]))
    return tokenizer


def tiny_model(vocabulary_size: int) -> BertModel:
    torch.manual_seed(1)
    sizes = {
        "vocab_size": vocabulary_size,
        "max_position_embeddings": 128,
        "hidden_size": 24,
        "num_hidden_layers": 2,
        "num_attention_heads": 2,
        "intermediate_size": 40,
    }
    model = BertModel(BertConfig.from_dict(sizes), add_pooling_layer=False)
    with torch.no_grad():
        # Noise on every weight, so that a forgotten bias or layer norm shows.
        for name, weight in model.named_parameters():
            deviation = 0.5 if "word_embeddings" in name else 0.12
            weight += torch.randn_like(weight) * deviation
    return model


def make_tiny_encoder(folder: Path) -> None:
    vocabulary = tiny_vocabulary()
    tiny_model(len(vocabulary)).save_pretrained(folder)
    tiny_tokenizer(vocabulary).save(str(folder / "tokenizer.json"), pretty=False)


def sample_columns(states: torch.Tensor, step: int) -> list[float]:
    """Every `step`th column of states of the shape (1, subwords, hidden), row after row."""
    return [round(value, 5) for value in states[0, :, ::step].flatten().tolist()]


def record_states(source: str, tokenizer: Any) -> dict[str, Any]:
    """The ids, and evenly spaced columns of the first and the last layer's states."""
    ids = tokenizer(TEXT)["input_ids"]
    with torch.no_grad():
        model = AutoModel.from_pretrained(source).eval()
        _embeddings, *layers = model(torch.tensor([ids]), output_hidden_states=True).hidden_states
    step = layers[0].shape[-1] // COLUMNS
    return {
        "text": TEXT,
        "ids": ids,
        "step": step,
        "first": sample_columns(layers[0], step),
        "last": sample_columns(layers[-1], step),
    }


def main() -> None:
    folder = ROOT / TINY_ENCODER
    if not folder.exists():
        make_tiny_encoder(folder)
    tokenizer = PreTrainedTokenizerFast(tokenizer_file=str(folder / "tokenizer.json"))
    records = {TINY_ENCODER: record_states(str(folder), tokenizer)}
    for name in HUB_ENCODERS:
        records[name] = record_states(name, AutoTokenizer.from_pretrained(name))
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(record)}" for name, record in records.items())
    (ROOT / "tests/fixtures/encoder-states.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    main()
