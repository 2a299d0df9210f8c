"""The examples in the manual and in the docstrings run, and say what is true."""

import doctest
import importlib
import inspect
import os
import pkgutil
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml
from checkout import ROOT, Checkout
from nbclient import NotebookClient

import zeno_lib as zeno
from zeno_lib.paper.family import families
from zeno_lib.pipeline import config, searches
from zeno_lib.studies.study import studies
from zeno_lib.systems.models import MODELS

PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for pattern in ("README.md", "CONTRIBUTING.md", "docs/*.md", "config/README.md", "figures/README.md")
    for page in sorted(ROOT.glob(pattern))
}
ENVIRONMENT = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if language in languages]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python", "yaml")])
def test_examples(page, tmp_path, monkeypatch, capsys):
    """A text block straight after Python is part of what that prints."""
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, code in blocks(page, "python", "yaml"):
        if language == "python":
            exec(compile(code, page, "exec"), namespace)
            printed, (_, _, after) = capsys.readouterr().out, PAGES[page].partition(f"{code}```\n\n```text\n")
            assert " ".join(after.partition("```")[0].split()) in " ".join(printed.split())
        else:
            Path("zeno.yaml").write_text(code, encoding="utf-8")
            loaded = config.load(ROOT)
            assert searches.requested(loaded)
            for study in studies(loaded).values():
                study.check()


def follow(steps, folder):
    """A text block is part of what the commands before it print."""
    for language, code in steps:
        if language == "sh":
            done = subprocess.run(
                ["sh", "-ec", code], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
        else:
            assert " ".join(code.split()) in " ".join(done.stdout.split())


def test_the_question_in_the_readme(tmp_path):
    _, command, output = blocks("README.md", "sh", "text")
    assert command[1].startswith("zeno plan") and output[0] == "text"
    follow([command, output], tmp_path)


def test_the_command_for_several_pulses(tmp_path):
    follow(blocks("docs/controls.md", "sh", "text")[:2], tmp_path)


def test_the_tutorial(tmp_path):
    follow(blocks("docs/tutorial.md", "sh", "text"), tmp_path)
    assert (tmp_path / "report/studies/spins/schedule.qasm").is_file()


def test_the_command_in_the_configuration_page(tmp_path):
    ((_, command),) = blocks("config/README.md", "sh")
    assert "data/results/udd/errors.nc" in Checkout(tmp_path).pending(*shlex.split(command)[1:])


def test_the_map_of_the_paper_names_each_figure_of_each_family():
    rows = re.findall(r"^\| Sec\. .*? \| `(\w+)` \| (.*)", PAGES["docs/claims.md"], re.MULTILINE)
    ours = ("comparison", "beyond")
    expected = {name: set(family.figures) for name, family in families().items() if name not in ours}
    assert {name: set(re.findall(r"`(\w+)`", figures)) for name, figures in rows} == expected


def test_docstrings():
    modules = [
        importlib.import_module(each.name) for each in pkgutil.walk_packages(zeno.__path__, "zeno_lib.")
    ]
    public = {name: getattr(zeno, name) for name in zeno.__all__}
    results = [doctest.testmod(module, extraglobs=public) for module in modules]
    assert sum(result.attempted for result in results) > 10 and not any(result.failed for result in results)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", PAGES[page], flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = (ROOT / page).parent / (path or Path(page).name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ], anchor


def test_every_public_name_key_and_model_parameter_is_documented():
    assert [name for name in zeno.__all__ if f"`{name}`" not in PAGES["docs/api.md"]] == []
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_bytes())["properties"]
    keys = {key for section in schema.values() for key in section.get("properties", ())}
    keys |= {*schema, *MODELS}
    keys |= {key for build in MODELS.values() for key in inspect.signature(build).parameters}
    defaults = (ROOT / "config/config.yaml").read_text(encoding="utf-8")
    commented = set(re.findall(r"(\w+):.*#", defaults)) | set(re.findall(r"#.*\n *(\w+):", defaults))
    assert [key for key in keys - commented if f"`{key}`" not in PAGES["config/README.md"]] == []


@pytest.mark.parametrize("name", sorted(set(zeno.__all__) - {"InputError"}))
def test_the_reference_explains_every_argument(name):
    public = getattr(zeno, name)
    text, parameters = inspect.getdoc(public), inspect.signature(public).parameters.values()
    assert [p.name for p in parameters if not re.search(rf"^    \**{p.name}: ", text, re.MULTILINE)] == []
    assert [p.name for p in parameters if re.search(r"\bobject\b", str(p.annotation))] == []
    assert "\nExample:" in text and (inspect.isclass(public) or "\nReturns:" in text)
    assert f":: {name}\n" in (ROOT / "docs/site/reference.rst").read_text(encoding="utf-8")


def test_the_counterexamples():
    """The program asserts each of them."""
    assert runpy.run_path(str(ROOT / "examples/counterexamples.py"))["bound"] > 0


def test_the_notebook(tmp_path, monkeypatch):
    """In Jupyter's own kernel."""
    monkeypatch.setenv("PATH", ENVIRONMENT["PATH"])
    notebook = nbformat.read(ROOT / "examples/first_plan.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    assert "Use cpmg16 with 33 steps" in "".join(output.get("text", "") for output in outputs)
    assert (tmp_path / "schedule/schedule.csv").is_file()
