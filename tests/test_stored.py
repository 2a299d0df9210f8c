"""Files of format version 1 keep opening. tests/data/format1 is never regenerated."""

import pytest
from checkout import ROOT

import zeno_lib as zeno
from zeno_lib.pipeline.config import load
from zeno_lib.studies import results
from zeno_lib.studies.study import studies

FOLDER = ROOT / "tests/data/format1"


def test_a_stored_config_and_sequence_file_give_the_stored_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = zeno.load_result(FOLDER / "plan.nc")
    fresh = results.plan(studies(load(ROOT, [FOLDER / "zeno.yaml"]))["kept"].at({}))
    assert stored.sequence.values.tolist() == fresh.sequence.values.tolist() == ["mine", "echo"]
    assert set(stored) <= set(fresh) and stored.summary and stored.format_version == 1
    for name in ("steps", "operations", "elapsed", "error", "failure_probability"):
        assert stored[name].values == pytest.approx(fresh[name].values, rel=1e-6, abs=0)
