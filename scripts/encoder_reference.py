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
TINY = "tests/fixtures/encoder"
HUB = ["sentence-transformers/all-MiniLM-L6-v2", "FacebookAI/roberta-base", "FacebookAI/xlm-roberta-base"]
TEXT = "Zoë's café closed early, because the oven wouldn't light."
COLUMNS = 12


def make_tiny(folder: Path) -> None:
    toy = " ".join(re.sub("<[^>]*>", " ", path.read_text()) for path in sorted(ROOT.glob("data/toy/train/*.rs3")))
    letters = list(string.ascii_lowercase)
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", ".", ",", *letters, *(f"##{letter}" for letter in letters)]
    pieces += sorted(set(re.findall("[a-z]{2,}", toy.lower())))
    tokenizer = Tokenizer(models.WordPiece({piece: index for index, piece in enumerate(pieces)}, unk_token="[UNK]"))
    tokenizer.normalizer = normalizers.BertNormalizer()
    tokenizer.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
    tokenizer.post_processor = processors.BertProcessing(("[SEP]", 3), ("[CLS]", 2))
    torch.manual_seed(1)
    sizes = {"hidden_size": 24, "num_hidden_layers": 2, "num_attention_heads": 2, "intermediate_size": 40}
    config = BertConfig.from_dict({"vocab_size": len(pieces), "max_position_embeddings": 128, **sizes})
    model = BertModel(config, add_pooling_layer=False)
    with torch.no_grad():
        # Noise on every weight, so that a forgotten bias or norm shows.
        for name, weight in model.named_parameters():
            weight += torch.randn_like(weight) * (0.5 if "word_embeddings" in name else 0.12)
    model.save_pretrained(folder)
    tokenizer.save(str(folder / "tokenizer.json"), pretty=False)


def record(source: str, tokenizer: Any) -> dict[str, Any]:
    """The ids, and evenly spaced columns of the first and the last layer's states."""
    ids = tokenizer(TEXT)["input_ids"]
    with torch.no_grad():
        states = AutoModel.from_pretrained(source).eval()(torch.tensor([ids]), output_hidden_states=True).hidden_states
    step = states[1].shape[-1] // COLUMNS
    first, last = ([round(x, 5) for x in state[0, :, ::step].flatten().tolist()] for state in (states[1], states[-1]))
    return {"text": TEXT, "ids": ids, "step": step, "first": first, "last": last}


def main() -> None:
    if not (ROOT / TINY).exists():
        make_tiny(ROOT / TINY)
    tiny = PreTrainedTokenizerFast(tokenizer_file=str(ROOT / TINY / "tokenizer.json"))
    records = {TINY: record(str(ROOT / TINY), tiny)}
    records |= {name: record(name, AutoTokenizer.from_pretrained(name)) for name in HUB}
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(values)}" for name, values in records.items())
    (ROOT / "tests/fixtures/encoder-states.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    main()
