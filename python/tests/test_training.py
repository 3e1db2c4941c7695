import signal
from pathlib import Path

import pytest

import rhetor


def recipe(epochs):
    return {
        "data": {"train": Path("data/toy/train"), "dev": "data/toy/dev"},
        "encoder": {"name": "tests/fixtures/encoder"},
        "network": {"window": 32, "context": 4, "hidden": 12, "dilations": [1]},
        "training": {"epochs": epochs, "learning_rate": 1e-2},
    }


def test_training_reports_stops_and_resumes(tmp_path):
    def stop_in_second_epoch(event):
        if event.get("step") == 8:
            raise LookupError("enough")

    with pytest.raises(LookupError, match="enough"):
        rhetor.train(recipe(3), tmp_path, on_progress=stop_in_second_epoch)

    events = []
    rhetor.train(recipe(3), tmp_path, on_progress=events.append)
    assert next(event for event in events if event["event"] == "step") == {"event": "step", "step": 6, "steps": 18}
    epochs = [event for event in events if event["event"] == "epoch"]
    assert [event["epoch"] for event in epochs] == [2, 3]
    assert 0 <= epochs[0]["scores"]["full"] <= 100
    assert rhetor.Parser(tmp_path).parse("We left.").edus


def test_ctrl_c_stops_training_and_frees_its_folder(tmp_path):
    earlier_handler = signal.signal(signal.SIGINT, signal.default_int_handler)

    def press_ctrl_c(event):
        if event.get("step") == 1:
            signal.raise_signal(signal.SIGINT)

    def stop_at_once(event):
        if event["event"] == "step":
            raise LookupError("it started")

    try:
        with pytest.raises(KeyboardInterrupt):
            rhetor.train(recipe(100_000), tmp_path, on_progress=press_ctrl_c)
    finally:
        signal.signal(signal.SIGINT, earlier_handler)
    with pytest.raises(LookupError, match="it started"):
        rhetor.train(recipe(100_000), tmp_path, on_progress=stop_at_once)


def test_a_wrong_recipe_is_refused(tmp_path):
    with pytest.raises(ValueError, match="epoch"):
        rhetor.train({"training": {"epoch": 1}}, tmp_path)
    with pytest.raises(FileNotFoundError):
        rhetor.train(tmp_path / "absent.toml", tmp_path)
