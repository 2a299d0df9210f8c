# Before a run, the user's files are protected. After it, a few lines say what it found.

from zeno_lib.pipeline import outdated
from zeno_lib.pipeline.custody import Custody
from zeno_lib.studies import summary as study_summary


def findings(made):
    asked_for_studies = any(job.rule.name == "studies" for job in CUSTODY.asked)
    yield from study_summary.lines(
        made, {name: each.asked for name, each in STUDIES.items()}, asked_for_studies
    )
    yield from searches.lines(made)
    yield from fewest.lines(made)
    yield from paper_summary.lines(made)


def leftovers(made):
    asked = {
        name: {*results_of(each).values(), *points_of(each), *sweep_table(each)}
        for name, each in STUDIES.items()
    }
    overtaken = outdated.overtaken(made, lambda output: workarounds.recorded_inputs(workflow, output))
    if old := {*outdated.unasked(asked), *overtaken}:
        yield f"Kept, but not up to date: {outdated.listed(old)}"
    if others := outdated.unconfigured(STUDIES, [name for name in families() if name not in FAMILIES]):
        yield f"Not in this configuration, and so not kept up to date: {', '.join(others)}"


def print_summary():
    if not workarounds.runs_jobs(workflow):
        return
    workarounds.wait_for_logger()
    made = {str(path) for job in CUSTODY.asked for path in job.output}
    if getattr(sys.stdout, "errors", None) in ("strict", "surrogateescape"):  # it may lack Greek letters
        sys.stdout.reconfigure(errors="backslashreplace")
    for line in [*findings(made), *leftovers(made)]:
        print(line, flush=True)


CUSTODY = Custody(workflow, str(workflow.current_basedir), PREFIX)

workarounds.round_each_job(CUSTODY.before_job, CUSTODY.after_failure)
if workflow.is_main_process:
    deleting = workarounds.deletes_all_output(sys.argv)
    workarounds.with_the_jobs_found(workflow, CUSTODY.check_outputs if deleting else CUSTODY.redo_lost_jobs)
    workarounds.before_jobs(CUSTODY.before_run)

# An importing workflow keeps its own hooks.
if not IMPORTED:

    onstart:
        workarounds.quote_scripts(workflow.executor_settings)

    onsuccess:
        print_summary()

    if workflow.is_main_process and not workflow.output_settings.dryrun:
        workarounds.when_nothing_to_do(print_summary)
