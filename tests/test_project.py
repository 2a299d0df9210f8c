"""Files that must agree with each other, and the launcher."""

import subprocess
import sys
import tomllib

import pytest
import xarray as xr
import yaml
from checkout import ROOT
from packaging.requirements import Requirement

import zeno_lib as zeno
from zeno_lib import cli
from zeno_lib.studies import summary

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_conda_environment_has_the_same_dependencies():
    conda = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    expected = [f"python{PROJECT['requires-python']}", *PROJECT["dependencies"]]
    assert {(r.name, r.specifier) for r in map(Requirement, conda)} == {
        (r.name, r.specifier) for r in map(Requirement, expected)
    }


def test_every_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    extras = [text for extra in PROJECT["optional-dependencies"].values() for text in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [exact.version for pin in pins if pin.name == wanted.name for exact in pin.specifier]
        assert versions and all(version in wanted.specifier for version in versions), wanted


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == zeno.__version__


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["studies"], ["--scheduler=greedy", "--cores=all", "studies"]),
        (["-c2", "--scheduler", "ilp", "a b; c"], ["-c2", "--scheduler", "ilp", "a b; c"]),
        (["--profile=slurm"], ["--profile", str(ROOT / "workflow/profiles/slurm")]),
        (["--profile", "mine"], ["--profile", "mine"]),
        (["--workflow-profile", "mine"], ["--workflow-profile", "mine"]),
    ],
)
def test_the_launcher_passes_arguments_on(arguments, expected):
    assert cli.command(arguments)[4:] == ["--rerun-incomplete", *expected]


def test_the_workflow_asks_for_the_declared_snakemake():
    (snakemake,) = [r for r in map(Requirement, PROJECT["dependencies"]) if r.name == "snakemake"]
    (least,) = [bound.version for bound in snakemake.specifier if bound.operator == ">="]
    assert f'min_version("{least}")' in (ROOT / "workflow/Snakefile").read_text(encoding="utf-8")


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, zeno_lib.cli; print(*{'numpy', 'snakemake', 'yaml', 'tqdm'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == ""


@pytest.mark.parametrize("attributes", [{}, {"format_version": 2}])
def test_a_foreign_or_newer_result_is_refused(tmp_path, attributes):
    xr.Dataset(attrs=attributes).to_netcdf(tmp_path / "a.nc", engine="netcdf4")
    with pytest.raises(ValueError, match="format version 1 or older"):
        zeno.load_result(tmp_path / "a.nc")


def test_the_launcher_spells_out_a_dotted_key():
    with pytest.raises(SystemExit, match=r"write it as 'udd=\{lengths: \{to: 0\.5\}\}'"):
        cli.command(["udd", "--config", "precision=double", "udd.lengths.to=0.5"])


def test_the_launcher_names_a_missing_config():
    with pytest.raises(SystemExit, match="studies: no such file"):
        cli.command(["--configfile", str(ROOT / "config/starter.yaml"), "studies"])


@pytest.mark.parametrize(
    ("error", "failure", "word"), [(1e-5, 1e-7, "meets"), (1e-3, 1e-7, "misses"), (1e-5, 1e-5, "misses")]
)
def test_a_grid_is_held_to_the_whole_goal(error, failure, word):
    plan = xr.Dataset(
        {"met": ("sequence", [True])}, attrs={"tolerance": 1e-4, "max_failure": 1e-6, "time": 1}
    )
    schedule = {"grid": 0.1, "mode": "projective", "scheduled_time": 1, "uncertainty": 0}
    assert f"which {word} the goal" in summary.rounding(
        plan, schedule | {"error": error, "failure_probability": failure}
    )
