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

from zeno_lib._answers import ANSWER_FILES, TABLES
from zeno_lib._checks import InputError
from zeno_lib._files import check_writable
from zeno_lib.paper import summary as paper_summary
from zeno_lib.paper.family import families
from zeno_lib.pipeline import config as configuration
from zeno_lib.pipeline import fewest, layout, resources as needs, searches
from zeno_lib.pipeline import snakemake_workarounds as workarounds
from zeno_lib.pipeline.code_digests import digest
from zeno_lib.studies.study import studies as read_studies

IMPORTED = workflow.modifier.base_snakefile is not None
PREFIX = workarounds.prefix(workflow)


def load_config():
    if IMPORTED:
        return configuration.load(layout.ROOT, imported=config if workflow.modifier.skip_configfile else None)
    # Read again from the files, which Snakemake's own `config` has typed by guessing and stripped of lines.
    given = workflow.config_settings
    workarounds.refuse_repeated_options(sys.argv)
    return configuration.load(
        layout.ROOT, given.configfiles, given.config, defaults=not given.replace_workflow_config
    )


try:
    CONFIG = load_config()
    SEARCHES = searches.requested(CONFIG)
    BASES = fewest.requested(CONFIG)
    STUDIES = read_studies(CONFIG, PREFIX)
    if workflow.is_main_process:
        check_writable(Path(".snakemake").absolute())
        for study in STUDIES.values():
            study.check()
            for warning in study.warnings:
                logger.warning(f"Warning: study {study.name}: {warning}")
        for warning in CONFIG.warnings:
            logger.warning(f"Warning: {warning}")
except InputError as error:
    sys.exit(f"Error: {error}")
except MemoryError:
    sys.exit("Error: out of memory while checking the studies; use a smaller system")

workarounds.quote_python()

FAMILIES = {name: family for name, family in families().items() if CONFIG.values[name]}
JUDGED = [name for name, family in FAMILIES.items() if family.claims]
SMALL = needs.Needs()


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    family=one_of(FAMILIES),
    study=one_of(STUDIES),
    search=one_of(SEARCHES),
    basis=one_of(BASES),
    experiment=r"\w+",
    point="[0-9a-f]+",


def target(files, turned_off):
    """The input of a rule that only names files. Asking for one that has none is refused."""

    def refuse(wildcards):
        sys.exit(f"Error: nothing to make, as the configuration turns off {turned_off}")

    return files or refuse


def drawn_figures(family):
    """For Snakemake's own --report: those of a family's figures that are there already."""
    pngs = [
        layout.FIGURE.format(family=family, figure=name, format="png") for name in FAMILIES[family].figures
    ]
    heading = {"caption": "../report/figure.rst", "category": "Figures", "subcategory": family}
    return [report(png, **heading) for png in pngs if Path(png).is_file() and not IMPORTED]


def family_outputs(family):
    files = [layout.VERDICTS.format(family=family)] if family in JUDGED else []
    if family in FAMILIES:
        files += [layout.flag(layout.FIGURES).format(family=family), *drawn_figures(family)]
    return target(files, f"`{family}`")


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


def basis_needs(wildcards):
    return needs.for_basis(BASES[wildcards.basis]["reflections"])


def study_paths(study, results):
    return {result: layout.STUDY_RESULT.format(study=study.name, result=result) for result in results}


def study_tables(wildcards):
    return study_paths(STUDIES[wildcards.study], STUDIES[wildcards.study].asked)


def answer_files(wildcards):
    unasked = set(TABLES) - {f"{result}.csv" for result in STUDIES[wildcards.study].asked}
    return [name for name in ANSWER_FILES if name not in unasked]


def points_of(study):
    return [layout.STUDY_POINT.format(study=study.name, point=point) for point in study.points]


def sweep_table(study):
    return [layout.STUDY_SWEEP_TABLE.format(study=study.name)] if study.points else []


def results_of(study):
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
