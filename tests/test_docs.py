"""The examples in the manual and in the docstrings run, and say what is true."""

import doctest
import importlib
import inspect
import os
import pkgutil
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from checkout import ROOT, Checkout

import zeno_lib as zeno
from zeno_lib.pipeline import config, searches
from zeno_lib.studies.study import studies
from zeno_lib.systems.models import MODELS

PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for pattern in ("README.md", "docs/*.md", "config/README.md", "figures/README.md")
    for page in sorted(ROOT.glob(pattern))
}
ENVIRONMENT = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if language in languages]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python", "yaml")])
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, code in blocks(page, "python", "yaml"):
        if language == "python":
            exec(compile(code, page, "exec"), namespace)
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
            assert code.strip() in done.stdout


def test_the_first_screen(tmp_path):
    command, output, *_ = blocks("README.md", "sh", "text")
    assert command[1].startswith("zeno plan") and output[0] == "text"
    follow([command, output], tmp_path)


def test_the_tutorial(tmp_path):
    follow(blocks("docs/tutorial.md", "sh", "text"), tmp_path)
    assert (tmp_path / "report/studies/spins/schedule.qasm").is_file()


def test_the_command_in_the_configuration_page(tmp_path):
    ((_, command),) = blocks("config/README.md", "sh")
    assert "data/results/udd/errors.nc" in Checkout(tmp_path).pending(*shlex.split(command)[1:])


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
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], anchor


def test_every_public_name_key_and_model_parameter_is_documented():
    assert [name for name in zeno.__all__ if f"`{name}`" not in PAGES["docs/api.md"]] == []
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_bytes())["properties"]
    keys = {key for section in schema.values() for key in section.get("properties", ())}
    keys |= {*schema, *schema["studies"]["additionalProperties"]["properties"], *MODELS}
    keys |= {key for build in MODELS.values() for key in inspect.signature(build).parameters}
    assert [key for key in keys if f"`{key}`" not in PAGES["config/README.md"]] == []
