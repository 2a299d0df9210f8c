"""Each kind of study gets to its page.

One goes through Snakemake. The others make the same calls in this process, which spares each job its imports.
"""

import json
import re
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace

import dephasing
import numpy as np
import pytest
from checkout import ROOT, Checkout

import zeno_lib as zeno
from zeno_lib.cli.answer import RESULTS
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.config import load
from zeno_lib.pipeline.storage import save_result
from zeno_lib.studies import evidence, handover, summary
from zeno_lib.studies.figures import render_study
from zeno_lib.studies.gather import gather
from zeno_lib.studies.inputs import StudyInputs
from zeno_lib.studies.page import write_study
from zeno_lib.studies.study import studies

SPINS = {"hamiltonian": "ZZ + 0.3 XI + 0.4 XX", "reflection": "ZZ", "time": 2, "sequences": ["suzuki2"]}
QUBIT = {"hamiltonian": "IZ + 0.2 ZI + 0.1 XX + 0.07 YZ", "pulses": ["X0", "Y0"], "mode": "kick", "time": 2}


@pytest.fixture
def answered(tmp_path):
    def answer(settings):
        study = studies(load(ROOT, overrides={"studies": {"a": settings}}))["a"]
        inputs = study.check()
        tables = {name: RESULTS[name](inputs) for name in study.asked}
        schedule = handover.write(inputs, tables, layout.STUDY_EXPORT.format(study="a"), None, "ns")
        tables["curves"] = evidence.costs(inputs, tables["plan"])
        tables["orders"] = evidence.orders(inputs, tables["plan"], tables["curves"])
        if study.points:
            plans = [RESULTS["plan"](StudyInputs(study.at(point))) for point in study.points.values()]
            tables["sweep"] = gather(study.axes, plans)
        paths = {name: layout.STUDY_RESULT.format(study="a", result=name) for name in tables}
        for name, table in tables.items():
            save_result(table, paths[name], study.at({}, name if name in RESULTS else "plan"))
        data = {name: zeno.load_result(path) for name, path in paths.items()}
        page = layout.STUDY_PAGE.format(study="a")
        render_study(data, schedule, layout.STUDY_FIGURES.format(study="a"))
        write_study(page, "a", study.title, data, schedule)
        output = "\n".join(summary.lines([page], {"a": study.asked}, True))
        return SimpleNamespace(data=data, schedule=schedule, output=output, page=text_of(Path(page)))

    with chdir(tmp_path):
        yield answer


def text_of(page):
    """Without the tags, and with each cell of a table ended by |."""
    html = re.sub(r"</t[dh]>", "|", page.read_text(encoding="utf-8").partition("<main>")[2])
    return re.sub(r"<[^>]*>", "", html)


def row(page, first):
    (line,) = [line for line in page.splitlines() if line.startswith(f"{first}|")]
    return line.split("|")[1:-1]


def test_no_hamiltonian_is_exact(answered):
    done = answered(SPINS | {"hamiltonian": "0 ZZ", "tolerance": 1e-3})
    assert "a: Do nothing: H does not lead out" in done.output and "no protection is needed" in done.page


def test_a_noisy_page_names_the_causes_of_the_error_and_every_setting(answered):
    noise = {"T1": [1e4, "inf"], "pulse_error": 1e-5, "qubit_order": "right", "title": "<b>&"}
    done = answered(SPINS | {"tolerance": 1e-3, "mode": "nonselective"} | noise)
    assert all(words in done.page.lower() for words in ("decoherence", "faulty", "without noise"))
    assert [row(done.page, key)[0] for key in ("T1", "metric")] == ["[10000, inf]", "infidelity"]
    assert "depolarising" in row(done.page, "pulse_error")[1] and "&lt;b&gt;&amp;" in done.page
    assert "Qubit 0 is the rightmost" in done.page and "Qubit 0 is the rightmost" in done.output


def test_where_nothing_is_best_nothing_is_scheduled(answered):
    done = answered(SPINS | {"tolerance": 1e-3, "time": 0.01, "mode": "kick", "pulse_error": 0.1})
    assert "a: Do nothing" in done.output
    assert json.loads(Path("report/studies/a/schedule.json").read_bytes())["operations"] == 0


def test_doing_nothing_is_scheduled_in_a_mode_that_measures_and_is_judged_within_p(answered):
    done = answered(SPINS | {"hamiltonian": "ZZ + 1e-5 XI + 0.4 XX", "tolerance": 1e-3})
    assert "a: Do nothing" in done.output and done.schedule["operations"] == 0
    assert done.schedule["error"] == pytest.approx(done.data["plan"].idle_error, rel=1e-4)


def test_a_page_does_not_say_that_it_sought_what_was_never_tried(answered):
    done = answered(SPINS | {"tolerance": 1e-3, "sequences": ["suzuki4"]})
    assert (
        "Every sequence that was tried needs evolution under −H" in done.page
        and "No sequence" not in done.page
    )


def test_an_extrapolation_is_offered_beside_the_plan(answered):
    done = answered(SPINS | {"tolerance": 1e-6, "mode": "kick", "observable": "Z0", "extrapolate": True})
    table = done.data["extrapolation"]
    assert table.met and table.summary in done.output and "weight" in done.page
    assert Path("report/studies/a/extrapolation.csv").is_file()


def test_several_pulses_have_their_orders_checked_and_can_be_swept(answered):
    own = {"xy4": {"durations": [0.25] * 4, "pulses": [0, 1, 0, 1]}}
    keys = {"sequences": ["suzuki2", "suzuki4"], "custom": own, "tolerance": 1e-3, "sweep": {"time": [1, 2]}}
    done = answered(QUBIT | keys)
    for name, measured, generic in (("xy4", 1, "–"), ("suzuki2", 2, "2"), ("suzuki4 (−H)", 4, "4")):
        *_, slope, order = row(done.page, name)
        assert float(slope.split()[0]) == pytest.approx(measured, abs=0.05) and order == generic
    assert done.data["sweep"].steps.sel(time=2, drop=True).equals(done.data["plan"].steps.sortby("sequence"))


def test_a_sweep_keeps_a_row_that_only_some_of_its_plans_have(answered):
    """One pulse leaves the term Y0 Z1, which matters only at the tighter tolerance."""
    keys = {"hamiltonian": "0.3 Z0 + 0.1 Z0 Z1 + 0.01 X0 X1 + 0.001 Y0 Z1 + X1", "bath": [1]}
    keys |= {"sequences": ["nudd2", "xy8"], "tolerance": 1e-3, "sweep": {"tolerance": [1e-9, 1e-3]}}
    done = answered(QUBIT | keys)
    assert done.data["sweep"].operations.sel(sequence="nudd2[1]").values.tolist() == [0, 4]
    assert done.data["sweep"].met.sel(sequence="nudd2[1]").values.tolist() == [False, True]
    assert float(row(done.page, "xy8")[-1].split()[0]) == pytest.approx(2, abs=0.05)
    assert "nudd2[1]|" in done.page and "and leave 0.001 Y0 Z1" in done.page


def test_a_penalty_is_ranked_with_its_peak_strength(answered):
    keys = {"penalty": "(1 - ZI)/2 + (1 - IZ)/2", "mode": "control", "sequences": ["constant", "square"]}
    done = answered({"hamiltonian": "ZZ + 0.3 XI + 0.2 XX", "time": 2, "tolerance": 1e-2} | keys)
    steps, _, peak, *_ = row(done.page, "square")
    assert (
        float(peak) == pytest.approx(4 * 3.14159 * int(steps) / 2, rel=1e-3) and "waveform" in done.schedule
    )


def test_stated_steps_need_no_plan(tmp_path):
    project = Checkout(tmp_path)
    project.configure(studies={"stated": SPINS | {"steps": [2, 8]}})
    project.zeno("studies")
    folder = project / "data/results/studies/stated"
    expected = zeno.sweep(zeno.System(SPINS["hamiltonian"], reflection="ZZ"), "suzuki2", time=2, steps=[2, 8])
    assert zeno.load_result(folder / "steps.nc").error.values[0] == pytest.approx(expected.error.values)
    assert not (folder / "plan.nc").exists()
    assert "decoherence" not in text_of(project / "report/studies/stated.html").lower()


def test_each_noise_gets_its_share_and_its_filter(answered):
    Path("flux.csv").write_text("omega,S\n0.1,0.01\n10,1e-4\n")
    noise = [{"operator": "0.5 Z", "spectrum": "flux.csv"}, {"operator": "0.5 Z", "rms": 0.2, "memory": 9}]
    asked = {"hamiltonian": "0 Z", "pulses": ["X"], "mode": "kick", "time": 3, "tolerance": 0.01}
    found = answered(asked | {"noise": noise, "T2_star": 5, "T2": 500, "sequences": ["suzuki2"]})
    assert found.data["plan"].steps[0] == 1 and "the rms is 0.0459" in found.output

    def infidelity(rms):
        drift = dephasing.phase_variance([(rms, 9, 0)], dephasing.echoes(3, 2))
        flux = -2 * np.log1p(-2 * dephasing.under_spectrum([(0.1, 0.01), (10, 1e-4)], 3, 2))
        return dephasing.infidelity(2 * 3 / 500 + flux + drift)

    adds = dict(re.findall(r"^(\w[\w ]*)\|(\S+?)\|-?\d+%", found.page, re.MULTILINE))
    assert float(adds["decoherence"]) == pytest.approx(dephasing.infidelity(2 * 3 / 500), rel=0.005)
    assert float(adds["noise 0"]) == pytest.approx(
        infidelity(0) - float(adds["decoherence"]), abs=float(found.data["plan"].uncertainty[0])
    )
    assert float(adds["noise 1"]) == pytest.approx(infidelity(0.2) - infidelity(0), rel=0.01)
    assert abs(float(adds["T2_star of qubit 0"])) < 1e-6  # the echo undoes it
    assert Path("figures/studies/a/spectrum.png").is_file() and "noise 1 has an rms of 0.2." in found.page


def test_a_page_for_constant_noise_and_measurements(answered):
    found = answered(SPINS | {"tolerance": 1e-3, "noise": [{"operator": "X0", "rms": 0.1}]})
    assert found.data["plan"].met[0] and "what suzuki2 lets through" in found.page
    assert found.data["curves"]["filter"].max() > 0.1  # the runs that are discarded count


def test_a_page_leads_with_its_answer_and_its_picture_and_ends_with_the_settings(answered):
    answered(SPINS | {"tolerance": 1e-6, "sequences": ["suzuki2", "suzuki4"]})
    html = Path(layout.STUDY_PAGE.format(study="a")).read_text(encoding="utf-8").partition("<main>")[2]
    order = ["Use suzuki4", "set <code>backward: false</code>", "<img", "<h2>Ranking", 'class="settings"']
    assert sorted(order, key=html.index) == order and html.index("<img") < html.index("<h2>")
