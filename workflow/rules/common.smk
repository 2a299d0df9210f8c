import os
import re
import sys
from pathlib import Path

# The folder that holds workflow/ and config/: a checkout, or the installed package.
ROOT = Path(str(workflow.current_basedir)).resolve().parents[1]
if (ROOT / "zeno_lib").is_dir():
    # A checkout runs its own library, whichever one is installed.
    sys.path.insert(0, str(ROOT))
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")])))
# HDF5's locks fail on NFS. None is needed: a file has one writer, and appears only when it is whole.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

from zeno_lib._checks import InputError
from zeno_lib.paper import summary as paper_summary
from zeno_lib.paper.family import families
from zeno_lib.pipeline import config as configuration
from zeno_lib.pipeline import layout, resources as needs, searches
from zeno_lib.pipeline.digests import digest
from zeno_lib.studies import summary as study_summary
from zeno_lib.studies.study import studies as read_studies

try:
    # Read again from the files, which Snakemake's own `config` has typed by guessing and stripped of lines.
    CONFIG = configuration.load(ROOT, workflow.config_settings.configfiles, workflow.config_settings.config)
    SEARCHES = searches.requested(CONFIG)
    STUDIES = read_studies(CONFIG)
    if workflow.is_main_process:
        for study in STUDIES.values():
            study.check()
except InputError as error:
    sys.exit(f"Error: {error}")

FAMILIES = {name: family for name, family in families().items() if CONFIG.values[name]}
JUDGED = [name for name, family in FAMILIES.items() if family.claims]
SMALL = needs.Needs()


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    family=one_of(FAMILIES),
    study=one_of(STUDIES),
    search=one_of(SEARCHES),
    experiment=r"\w+",
    point="[0-9a-f]+",


def family_outputs(family):
    if family not in FAMILIES:
        return []
    verdicts = [layout.VERDICTS.format(family=family)] if family in JUDGED else []
    return [*verdicts, layout.FIGURES.format(family=family)]


def family_needs(wildcards):
    return needs.for_family(CONFIG.family(wildcards.family))


def study_point(wildcards):
    return STUDIES[wildcards.study].points[wildcards.point] if "point" in wildcards.keys() else {}


def study_settings(wildcards):
    return STUDIES[wildcards.study].at(study_point(wildcards))


def study_files(wildcards):
    return STUDIES[wildcards.study].files


def study_needs(wildcards):
    return needs.for_study(STUDIES[wildcards.study].dimension(study_point(wildcards)))


def gather_needs(wildcards):
    return needs.for_gathering(len(STUDIES[wildcards.study].points))


def search_needs(wildcards):
    return needs.for_search(SEARCHES[wildcards.search])


def study_result(name):
    return layout.STUDY_RESULT.format(study="{study}", result=name)


def study_results(wildcards):
    names = ["plan", "curves", "orders"] + ["sweep"] * bool(STUDIES[wildcards.study].points)
    return {name: layout.STUDY_RESULT.format(study=wildcards.study, result=name) for name in names}


def thread_count(estimate):
    return lambda wildcards: estimate(wildcards).threads


def memory(estimate):
    return lambda wildcards, attempt: estimate(wildcards).mem_mb(attempt)


def minutes(estimate):
    return lambda wildcards, attempt: estimate(wildcards).runtime(attempt)


def grouped(name, estimate):
    """Small jobs join the group `name`. Each large one is alone."""
    return lambda wildcards: name if estimate(wildcards).small else None


def small(wildcards):
    return SMALL


def print_summary():
    jobs = list(workflow.dag.jobs)
    made = {str(path) for job in jobs for path in job.output}
    asked_for_studies = any(job.rule.name == "studies" for job in jobs)
    lines = study_summary.lines(made, STUDIES, asked_for_studies)
    print(*lines, *searches.lines(made), *paper_summary.lines(made), sep="\n")
