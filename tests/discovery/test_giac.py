"""Giac recomputes the record, and finds solutions where there are some. Run by `make test-giac`."""

import json

import numpy as np
import pytest
from checkout import ROOT, Checkout

import zeno_lib as zeno
from zeno_lib.discovery.existence import decide
from zeno_lib.pipeline import fewest, layout

pytestmark = pytest.mark.giac


def test_the_target_recomputes_all_of_the_record_but_ten_reflections(tmp_path):
    project = Checkout(tmp_path)
    output = project.zeno("fewest")
    shown = (ROOT / "docs/fewest.md").read_text(encoding="utf-8").split("```text\n")[1].split("```")[0]
    assert output.count("as in the record") == 7 and shown in output
    for case in json.loads((project / layout.FEWEST_SUMMARY).read_bytes())["cases"]:
        shipped = fewest.recorded(case["order"], case["reflections"])
        assert case in [each | {"program": case["program"]} for each in shipped]
    assert "Nothing to be done" in project.run("fewest")


@pytest.mark.parametrize("prime", [1000003, 536870909, 2147483647])
def test_modulo_a_prime_seven_reflections_reach_order_five_and_six_do_not(prime):
    assert decide(5, 7, prime)["basis_size"] > 1 == decide(5, 6, prime)["basis_size"]


def test_four_reflections_give_short4_and_its_reverse():
    known = zeno.sequence("short4").durations
    expected = sorted([known, known[::-1]], key=lambda each: each[0])
    assert np.array(decide(4, 4, 0)["real"], float) == pytest.approx(np.array(expected), abs=1e-14)


def test_infinitely_many_solutions_are_not_taken_for_none():
    assert decide(3, 3, 0)["real"] is None
