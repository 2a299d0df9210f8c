"""The default run, once, and then what it left and what a change makes it repeat."""

import importlib
import json
import re
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from checkout import Checkout
from matplotlib.image import imread

import zeno_lib as zeno
from zeno_lib.display import looks
from zeno_lib.paper.beyond.controls import claims as controls
from zeno_lib.paper.comparison.figures import errors_at
from zeno_lib.paper.declaration import judge
from zeno_lib.paper.family import families
from zeno_lib.paper.verify import verify
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.code_digests import sources
from zeno_lib.pipeline.storage import save_result

NOT_CONFIRMED = {
    "kick.commutator-bound-as-printed": "refuted",
    "compact.third-order-unprojected": "refuted",
    "udd.as-printed": "refuted",
    "randomized.mixing-lemma": "refuted",
    "compact.general": "refuted",
}
CLAIMS = {
    "projective": "standard-bound standard-success uneven-spacing echo-bound echo-success suzuki-order "
    "suzuki-success telescoping commutator-scaling",
    "kick": "general-bound reflection-bound commutator-bound suzuki-order",
    "control": "first-order bessel-root sine-second-order even-magnus bang-bang",
    "compact": "third-order third-order-expansion echo-unprojected fourth-order",
    "udd": "order subleading crossover matches-suzuki pure",
    "randomized": "coupling step diamond",
}
REPORT = {layout.REPORT, layout.ALL_VERDICTS, *layout.OVERVIEW}
RESULTS = {path for family in families().values() for path in family.results.values()}
DONE = """        print(f"Done in {time.monotonic() - start:.1f} s", file=log)"""
LIST_MODULES = """        print(*(name for name in sys.modules if name.startswith("zeno_lib")), file=log)"""


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    project = Checkout(tmp_path_factory.mktemp("paper"))
    project.edit("zeno_lib/pipeline/jobs.py", DONE, f"{LIST_MODULES}\n{DONE}")
    project.output = project.zeno()
    project.verdicts = {
        record["id"]: record for record in json.loads((project / layout.ALL_VERDICTS).read_bytes())
    }
    return project


@pytest.fixture
def project(done, tmp_path):
    """A finished run that a test may change."""
    return Checkout(tmp_path, done)


def test_verdicts(done):
    paper = {name: record["verdict"] for name, record in done.verdicts.items() if record["part"] == "paper"}
    assert {name: verdict for name, verdict in paper.items() if verdict != "confirmed"} == NOT_CONFIRMED
    assert {f"{family}.{name}" for family in CLAIMS for name in CLAIMS[family].split()} <= set(paper)


def test_our_own_claims_hold(done):
    assert {record["verdict"] for record in done.verdicts.values() if record["part"] == "beyond"} == {
        "confirmed"
    }


def test_each_wrong_statement_has_a_counterexample_and_a_replacement(done):
    for name in (name for name, verdict in NOT_CONFIRMED.items() if verdict == "refuted"):
        assert re.search(r"\d", done.verdicts[name]["counterexample"])
        assert done.verdicts[done.verdicts[name]["instead"]]["verdict"] == "confirmed"


def drawn(done, family, figure):
    data = {name: zeno.load_result(done / path) for name, path in families()[family].results.items()}
    return getattr(importlib.import_module(f"zeno_lib.paper.{family}.figures"), figure)(data)


def test_the_first_figure_s_legend_has_the_slopes_of_its_claim(done):
    findings = done.verdicts["udd.figure-slopes"]["findings"]
    slopes = [finding["value"] for finding in findings if "long" in finding["case"]]
    assert len(findings) == 10 and slopes == pytest.approx([2, 3, 4, 4.99, 5.98, 6.94], abs=0.01)
    labels = [text.get_text() for text in drawn(done, "udd", "errors").legends[0].get_texts()]
    assert labels[:6] == [f"k = {k}: slope {slope:.2f}" for k, slope in enumerate(slopes, 1)]


def test_a_sequence_has_one_colour_in_all_figures_and_shares_it_with_no_curve_beside_it(done):
    seen = set()
    for family, figure in ((name, f) for name, each in families().items() for f in each.figures):
        for ax in drawn(done, family, figure).axes:
            labels = {str(line.get_label()).replace("k = ", "udd"): line.get_color() for line in ax.lines}
            colours = {re.split(r"[:(]|, (?!second)", label)[0].strip(): c for label, c in labels.items()}
            named = {name: colour for name, colour in colours.items() if name in looks.OWN}
            assert named == {name: looks.OWN[name]["color"] for name in named}, (family, figure)
            same = {"udd2", "suzuki2"} <= set(named)  # two names of one sequence
            assert len(set(named.values())) == len(named) - same, (family, figure)
            seen |= set(named)
    assert {"standard", "suzuki4", "compact4", "udd6", "sine", "tuned6", "weak4"} <= seen


def test_the_comparison_reads_a_curve_between_its_points_and_not_beyond(done):
    table = zeno.load_result(done / "data/results/comparison/operations.nc").sel(sequence=["echo", "suzuki8"])
    system = zeno.model("random", dimension=8, rank=4, seed=int(table.system_seed))
    echo, suzuki8 = errors_at(table, [100, 1000, 10_000])
    assert echo[:2] == pytest.approx(zeno.sweep(system, "echo", time=10, steps=[50, 500]).error, rel=0.01)
    assert np.isnan([echo[2], suzuki8[0]]).all()


@pytest.mark.parametrize(
    ("experiment", "claims"),
    [("weak", {"weak"}), ("budgets", {"weak-loses"}), ("penalties", {"penalty", "penalty-loses"})],
)
def test_the_errors_of_other_sequences_refute_a_claim_for_the_controls(done, experiment, claims):
    data = zeno.load_result(done / families()["beyond"].results[experiment])
    swapped = {experiment: data.assign_coords(sequence=data.sequence.values[::-1])}
    verdicts = {c.id: judge(c, swapped)["verdict"] for c in controls.CLAIMS if c.data == (experiment,)}
    assert verdicts == {f"beyond.{name}": "refuted" for name in claims}


def test_the_run_ends_with_the_tally_and_the_path(done):
    ending = "\n".join(done.output.splitlines()[-6:])
    assert "5 refuted, 0 inconclusive" in ending and str(done / layout.REPORT) in ending
    assert "Read from a shipped record, which the target `fewest` recomputes" in ending


def test_digests_cover_the_modules_that_each_job_loaded(done):
    """Except the families' lists of names and paths, which reach a job as its inputs and parameters."""
    lists = {f"zeno_lib.paper.{name}" for name in [*families(), "family"]} | {layout.__name__}
    by_name = {"simulate": "experiments", "verify": "claims", "plot": "figures"}
    logs = list((done / "logs").glob("*/*.log"))
    assert len(logs) > len(RESULTS)
    for log in logs:
        script = log.stem.partition("_")[0]
        covered = sources(script, f"paper.{log.parent.name}.{by_name[script]}")
        loaded = set(log.read_text(encoding="utf-8").splitlines()[-2].split()) - lists
        assert [name for name in loaded if Path(find_spec(name).origin) not in covered] == [], log


def test_results_describe_themselves(done):
    for path in RESULTS:
        result = zeno.load_result(done / path)
        assert {"format_version", "package_version", "seed", "precision"} <= set(result.attrs), path
        assert json.loads(result.attrs["parameters"])["seed"] == 0
        assert set(result.dims) <= set(result.coords), path
        assert [name for name in result.variables if "long_name" not in result[name].attrs] == [], path


def test_the_report_is_one_offline_page_whose_links_lead_somewhere(done):
    page = (done / layout.REPORT).read_text(encoding="utf-8")
    assert all(source.startswith("data:") for source in re.findall(r' src="([^"]*)"', page))
    for link in set(re.findall(r'href="([^"]*)"', page)) - {"data:,"}:
        assert f'id="{link[1:]}"' in page if link[0] == "#" else (done / "report" / link).is_file(), link
    assert all(f'id="{name}"' in page for name in done.verdicts)
    assert '<svg class="formula"' in page and "$" not in page
    assert "\\" not in re.sub(r' aria-label="[^"]*"', "", page.partition("<body>")[2])


def test_the_search_and_the_algebra_are_opt_in(done):
    assert not any(re.search("search|/fewest/|fewest.json", path) for path in done.written())


def test_nothing_is_cut_off_at_the_side_of_a_figure(done):
    pictures = [done / "report/exponents.png", *(done / "figures").glob("*/*.png")]
    assert len(pictures) > len(families())
    assert [path.name for path in pictures if imread(path)[:, [0, -1]].min() < 0.8] == []


def test_every_figure_is_there_twice(done):
    for family, contents in families().items():
        for name in contents.figures:
            assert (done / f"figures/{family}/{name}.pdf").read_bytes().startswith(b"%PDF")
            assert (done / f"figures/{family}/{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("family", "experiment", "variable", "claim"),
    [
        ("projective", "bounds", "bound", "projective.standard-bound"),
        ("projective", "bounds", "bound", "projective.echo-bound"),
        ("projective", "bounds", "failure_bound", "projective.standard-success"),
        ("kick", "general", "bound", "kick.general-bound"),
        ("kick", "reflections", "commutator_bound", "kick.commutator-bound"),
        ("beyond", "obstructions", "predicted", "beyond.obstruction"),
        ("beyond", "lifted", "order", "beyond.lifted"),
    ],
)
def test_a_stored_bound_cut_by_ten_is_refuted(done, tmp_path, family, experiment, variable, claim):
    paths = {name: done / path for name, path in families()[family].results.items()}
    data = zeno.load_result(paths[experiment])
    save_result(data.assign({variable: data[variable] / 10}), tmp_path / "cut.nc", {})
    records = verify(family, paths | {experiment: tmp_path / "cut.nc"})
    assert {record["id"]: record["verdict"] for record in records}[claim] == "refuted"


def test_a_second_run_does_nothing_though_a_comment_or_the_spelling_of_a_number_changes(project):
    before = project.written()
    project.edit("zeno_lib/theory/magnus.py", '"""', '"""Reworded. ')
    output = project.run("--config", "udd={coupling: 1e-4, beta: 1.0}")
    assert "Nothing to be done" in output and "5 refuted, 0 inconclusive" in output
    assert not project.rewritten(before)


def test_a_setting_reruns_its_family_and_the_report(project):
    """Until they are made again, the files that came from a replaced result are kept and named."""
    before, result = project.written(), "data/results/compact/expansion.nc"
    output = project.run(result, "--config", "compact={coupling: 0.2}")
    named = sorted(["data/results/compact/verdicts.json", "figures/compact", *REPORT])
    assert set(project.written()) == set(before)
    assert f"Kept, but not up to date: {', '.join(named)}\n" in output

    project.run("--config", "compact={coupling: 0.2}")
    changed = project.rewritten(before)
    assert changed >= {*families()["compact"].results.values(), "figures/compact/counts.png", *REPORT}
    assert {path for path in changed if "/compact/" not in path} == REPORT
    assert json.loads(zeno.load_result(project / result).parameters)["coupling"] == 0.2


def test_code_reruns_only_what_uses_it(project):
    """A declaration or a figure reruns no simulation. The first three edits concern a family each."""
    project.edit("zeno_lib/paper/kick/__init__.py", "Unitary kicks", "Kicks")
    project.edit("zeno_lib/paper/udd/figures.py", "As printed", "Printed")
    project.edit("zeno_lib/theory/magnus.py", "\ndef ", "\nCHANGED = 1\n\n\ndef ")
    control = {
        *families()["control"].results.values(),
        "data/results/control/verdicts.json",
        "figures/control",
    }
    expected = {"data/results/kick/verdicts.json", "figures/udd", *control, *REPORT}
    assert project.pending() == expected

    project.edit("zeno_lib/display/zeno.mplstyle", "font.size: 8", "font.size: 9")
    assert project.pending() == expected | {f"figures/{family}" for family in families()}

    project.edit("zeno_lib/evolution/backends/doubles.py", "\nclass ", "\nCHANGED = 1\n\n\nclass ")
    assert project.pending() >= RESULTS


def test_the_code_around_every_job_reruns_every_rule(project):
    """Each job's own parameters must change. A dry run would also list those that only follow another."""
    project.edit("zeno_lib/pipeline/jobs.py", "\ndef ", "\nCHANGED = 1\n\n\ndef ")
    verdicts = {layout.VERDICTS.format(family=name) for name, each in families().items() if each.claims}
    figures = {layout.flag(layout.FIGURES).format(family=name) for name in families()}
    assert set(project.run("--list-changes", "params").splitlines()) >= RESULTS | verdicts | figures | REPORT


def test_one_core_gives_the_same_numbers_as_two_and_spares_files_nearby(done, tmp_path):
    alone = Checkout(tmp_path)
    mine = [alone / "figures/compact/mine.svg", alone / layout.REPORT]
    for path in mine:
        path.parent.mkdir(parents=True)
        path.write_text("mine")
    before = alone.written()
    alone.run("compact", cores=1)
    assert {Path(path).parts[-2] for path in alone.rewritten(before)} == {"compact"}
    assert [path.read_text() for path in mine] == ["mine", "mine"]
    for path in families()["compact"].results.values():
        assert (alone / path).read_bytes() == (done / path).read_bytes()


def test_the_paper_s_first_figure_shows_its_slopes(done):
    errors = zeno.load_result(done / "data/results/udd/errors.nc").isel(length=[-4, -3])
    slopes = np.diff(np.log(errors.odd_error), axis=1).ravel() / np.diff(np.log(errors.length))
    assert slopes == pytest.approx(errors.k.values + 1, abs=0.1)


def test_snakemake_s_own_report(project):
    project.run("--report", "snakemake.html")
    assert "trace_distance" in (project / "snakemake.html").read_text(encoding="utf-8")
