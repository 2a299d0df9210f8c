import os
import re
import sys
from pathlib import Path

CHECKOUT = Path(str(workflow.current_basedir)).resolve().parents[1]
if (CHECKOUT / "zeno_lib").is_dir():
    # A checkout runs its own library, whichever one is installed.
    sys.path.insert(0, str(CHECKOUT))
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(CHECKOUT), os.getenv("PYTHONPATH")])))
# HDF5's locks fail on NFS. None is needed: a file has one writer, and appears only when it is whole.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

from zeno_lib._checks import InputError
from zeno_lib.paper import summary as paper_summary
from zeno_lib.paper.family import families
from zeno_lib.pipeline import config as configuration
from zeno_lib.pipeline import hosting, layout, resources as needs, searches, stale, workers
from zeno_lib.pipeline.digests import digest
from zeno_lib.studies import summary as study_summary
from zeno_lib.studies.study import studies as read_studies

IMPORTED = workflow.modifier.base_snakefile is not None


def load_config():
    if IMPORTED:
        return configuration.load(layout.ROOT, imported=config if workflow.modifier.skip_configfile else None)
    # Read again from the files, which Snakemake's own `config` has typed by guessing and stripped of lines.
    given = workflow.config_settings
    hosting.check_arguments(sys.argv)
    return configuration.load(
        layout.ROOT, given.configfiles, given.config, defaults=not given.replace_workflow_config
    )


try:
    CONFIG = load_config()
    SEARCHES = searches.requested(CONFIG)
    STUDIES = read_studies(CONFIG)
    if workflow.is_main_process:
        for study in STUDIES.values():
            study.check()
            for warning in study.warnings:
                logger.warning(f"Warning: study {study.name}: {warning}")
        for warning in CONFIG.warnings:
            logger.warning(f"Warning: {warning}")
except InputError as error:
    sys.exit(f"Error: {error}")

hosting.quote_python()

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


def target(files, turned_off):
    """The input of a rule that only names files. Asking for one that has none is refused."""

    def refuse(wildcards):
        sys.exit(f"Error: nothing to make, as the configuration turns off {turned_off}")

    return files or refuse


def family_outputs(family):
    files = [layout.VERDICTS] if family in JUDGED else []
    files += [layout.FIGURES] if family in FAMILIES else []
    return target([file.format(family=family) for file in files], f"`{family}`")


def simulation_priority(wildcards):
    """The longest jobs start first, so that no core waits for them at the end."""
    return 3 if wildcards.family == "beyond" else 2


def family_needs(wildcards):
    return needs.for_family(CONFIG.family(wildcards.family))


def study_point(wildcards):
    return STUDIES[wildcards.study].points[wildcards.point] if "point" in wildcards.keys() else {}


def study_hashes(wildcards):
    return STUDIES[wildcards.study].hashes()


def study_settings(result=None):
    """What a result depends on. By default it is the one whose best run is exported."""

    def settings(wildcards):
        study = STUDIES[wildcards.study]
        return study.at(study_point(wildcards), result or study.asked[0]) | study.hashes()

    return settings


def study_files(wildcards):
    """`local` keeps the prefix of an importing workflow off them."""
    return [local(path) for path in STUDIES[wildcards.study].files]


def study_needs(wildcards):
    return needs.for_study(STUDIES[wildcards.study].work(study_point(wildcards)))


def gather_needs(wildcards):
    return needs.for_gathering(len(STUDIES[wildcards.study].points))


def search_needs(wildcards):
    return needs.for_search(SEARCHES[wildcards.search])


def study_paths(study, results):
    return {result: layout.STUDY_RESULT.format(study=study.name, result=result) for result in results}


def study_tables(wildcards):
    return study_paths(STUDIES[wildcards.study], STUDIES[wildcards.study].asked)


def study_results(wildcards):
    study = STUDIES[wildcards.study]
    evidence = ["curves", "orders"] if "plan" in study.asked else []
    return study_paths(study, [*study.asked, *evidence, *(["sweep"] if study.points else [])])


def code(script):
    """Worked out only if a job needs it."""
    return lambda wildcards: digest(script)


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


def prepare_executor():
    hosting.quote_scripts(workflow.executor_settings)
    # Workers run in this environment, on this machine.
    if workflow.local_exec and not workflow.touch and not workflow.deployment_settings.deployment_method:
        workers.start()


def print_summary():
    jobs = list(workflow.dag.jobs)
    made = {str(path) for job in jobs for path in job.output}
    asked_for_studies = any(job.rule.name == "studies" for job in jobs)
    for name, study in STUDIES.items():
        if (page := layout.STUDY_PAGE.format(study=name)) in made and not study.is_current():
            made.remove(page)
            print(f"{name}: its results are out of date. Run again with: --forceall")
    for line in [
        *study_summary.lines(made, {name: study.asked for name, study in STUDIES.items()}, asked_for_studies),
        *searches.lines(made),
        *paper_summary.lines(made),
    ]:
        print(line, flush=True)
    if others := stale.unconfigured(STUDIES, [name for name in families() if name not in FAMILIES]):
        print(f"Not in this configuration, and so not kept up to date: {', '.join(others)}")
