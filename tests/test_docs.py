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


def examples(page):
    """Each block of code, with the block of output that follows it at once, if one does."""
    pattern = r"^```(python|yaml|sh)\n(.*?)^```(?:\n\n```(?:text|none)\n(.*?)^```)?"
    return re.findall(pattern, PAGES[page], re.MULTILINE | re.DOTALL)


def is_run(language, code, shown):
    """Other commands install zeno, or take minutes."""
    return language != "sh" or code.startswith(("zeno plan", "echo")) or (shown and "fewest" not in code)


@pytest.mark.parametrize("page", [page for page in PAGES if any(is_run(*each) for each in examples(page))])
def test_examples(page, tmp_path, monkeypatch, capsys):
    """Python shows all that it prints, or the first lines of an answer. A command may show any part."""
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, code, shown in (each for each in examples(page) if is_run(*each)):
        if language == "python":
            exec(compile(code, page, "exec"), namespace)
            printed = capsys.readouterr().out.split()
            assert printed[: len(shown.split())] == shown.split() and bool(shown) == bool(printed)
            assert "assert " not in code and (printed == shown.split() or ".summary" in code)
        elif language == "sh":
            done = subprocess.run(["sh", "-ec", code], env=ENVIRONMENT, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            assert " ".join(shown.split()) in " ".join(done.stdout.split())
        else:
            Path("zeno.yaml").write_text(code, encoding="utf-8")
            loaded = config.load(ROOT)
            assert searches.requested(loaded)
            for study in studies(loaded).values():
                study.check()
    assert (tmp_path / "report/studies/spins/schedule.qasm").is_file() == (page == "docs/tutorial.md")


def test_the_numbers_that_the_prose_adds_to_the_examples():
    spins = zeno.System("Z0 Z1 + 0.8 Z1 Z2 + 0.4 X1 X2 + 0.3 X0 + 0.2 Y1", reflection="ZZZ")
    noisy = zeno.sweep(spins, "cpmg16", time=10, steps=33, pulse_error=1e-3, measurement_error=1e-2)
    assert f"would give an infidelity of {noisy.error.item():.2f}." in PAGES["docs/tutorial.md"]
    plain = zeno.plan(spins, 10, 1e-4, metric="infidelity", max_failure=0.01, sequences=["standard"])
    assert f"plain measurements would need only {plain.operations.item():,}." in PAGES["docs/tutorial.md"]
    single = zeno.extrapolate(spins, "Z0", time=10, tolerance=1e-6, overhead=1)
    assert f"A single run would need {single.operations.item():,} reflections" in PAGES["docs/plans.md"]


def test_the_catalogue_page_has_the_words_of_the_library():
    rewritten = runpy.run_path(str(ROOT / "docs/site/catalogue.py"))["rewritten"]
    page = PAGES["docs/catalogue.md"]
    assert rewritten(page) == page and rewritten(page.replace("| `xy8` |", "| `xy9` |")) == page


@pytest.mark.parametrize("page", PAGES)
def test_formulas_are_typeset_and_pictures_have_captions(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`|\$\$.*?\$\$|\$[^$]*\$", "", PAGES[page], flags=re.DOTALL)
    assert re.findall(r"[Α-ω⁰-₟²³¹‖⟨⟩−]", prose) == []
    assert re.findall(r"^!\[.*\)\n\n(?!\*[^* ])", PAGES[page], re.MULTILINE) == []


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
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert "Use cpmg16 with 33 steps" in "".join(output.get("text", "") for output in outputs)
    assert (tmp_path / "schedule/schedule.csv").is_file()
