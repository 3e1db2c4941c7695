"""scripts/get_multilingual.py, against stand-ins for the repositories that are made from the corpora."""

import importlib.util
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

CORPORA = Path(os.environ.get("RHETOR_CORPORA", "corpora"), "multilingual")


@pytest.fixture(scope="module")
def script():
    spec = importlib.util.spec_from_file_location("get_multilingual", "scripts/get_multilingual.py")
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def lay_out_repositories(script, root):
    def put(pattern, repository, folder):
        script.copy(CORPORA.glob(pattern), root / repository.name / folder)

    for corpus in script.DISRPT_CORPORA:
        put(f"*/*/{corpus}_*", script.DISRPT_2025, f"data/{corpus}")
    put("eus.ert/disrpt2025/*", script.DISRPT_2025, "data/eus.rst.ert")
    put("eus.ert/test/*", script.DISRPT_EARLIER, "data/eus.rst.ert")
    put("deu.pcc/disrpt/*", script.DISRPT_EARLIER, "data/deu.rst.pcc")
    put("deu.pcc/*/*.rs3", script.PCC, "rst")
    put("deu.pcc/raw/*/*", script.PCC, "primary-data")
    put("fas.prstc/*/*.rs3", script.PERSIAN, "Corpus")
    put("por.cstn/*/*.rs3", script.CSTNEWS, "Corpus/CSTNews/C1/RST")
    put("por.cstn/raw/*/*", script.CSTNEWS, "Corpus/CSTNews/C1/Textos-fonte")

    russian = root / script.RUSSIAN.name / "data"
    (russian / "gum_file_lists").mkdir(parents=True)
    for split in script.SPLITS:
        put(f"zho.gcdt/{split}/*", script.GCDT, f"data/rs3/{split}")
        put(f"zho.gcdt/raw/{split}/*", script.GCDT, f"data/xml/{split}")
        names = [path.stem.removesuffix("_RU") for path in CORPORA.glob(f"rus.rrg/{split}/*")]
        (russian / f"gum_file_lists/files.{split}").write_text("\n".join(names))
    for name, treebank in [("RRG", "rus.rrg"), ("rurstb_rs3", "rus.rrt")]:
        with zipfile.ZipFile(russian / f"{name}.zip", "w") as archive:
            for path in CORPORA.glob(f"{treebank}/*/*.rs3"):
                archive.write(path, f"{name}/{path.name}")


@pytest.mark.skipif(not (CORPORA / "eus.ert/disrpt2025").is_dir(), reason="needs RHETOR_CORPORA, with DISRPT's files")
def test_the_treebanks_are_split_as_the_model_had_them(script, tmp_path):
    lay_out_repositories(script, tmp_path)
    out = tmp_path / "out"
    out.mkdir()

    def get_all():
        return script.get_all(lambda repository: tmp_path / repository.name, out, tmp_path)

    assert get_all() == []
    shutil.rmtree(out / "fas.prstc")
    (tmp_path / script.PERSIAN.name / "Corpus/etemad001.rs3").write_text("changed")
    assert get_all() == ["fas.prstc"]


def test_only_the_wanted_files_of_the_commit_are_checked_out(script, tmp_path, monkeypatch):
    origin = tmp_path / "origins/owner/name"
    (origin / "data/wanted").mkdir(parents=True)
    git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for contents in ["pinned", "later"]:
        (origin / "data/wanted/a.txt").write_text(contents)
        (origin / "data/other.txt").write_text(contents)
        for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", contents]):
            subprocess.run([*git, *arguments], check=True)
    commit = subprocess.check_output([*git, "rev-parse", "HEAD~"], text=True).strip()
    monkeypatch.setenv("GIT_CONFIG_COUNT", "1")
    monkeypatch.setenv("GIT_CONFIG_KEY_0", f"url.{(tmp_path / 'origins').as_uri()}/.insteadOf")
    monkeypatch.setenv("GIT_CONFIG_VALUE_0", "https://github.com/")

    folder = script.check_out(tmp_path / "scratch", script.Repository("owner/name", commit, ("wanted/",)))
    assert [path.read_text() for path in folder.glob("data/**/*.txt")] == ["pinned"]
