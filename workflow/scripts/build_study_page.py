from zeno_lib.pipeline.jobs import home, job

with job(snakemake):
    from contextlib import chdir
    from pathlib import Path

    from zeno_lib.pipeline import layout, stale
    from zeno_lib.pipeline.storage import load_inputs
    from zeno_lib.studies.figures import render_study
    from zeno_lib.studies.page import write_study
    from zeno_lib.studies.summary import read_schedule

    study, folder = snakemake.wildcards.study, home(snakemake, layout.STUDY_PAGE)
    results = {name: path for name, path in snakemake.input.items() if name != "export"}
    loaded = load_inputs(list(results.values()), snakemake.params.files, only_files=True)
    data = dict(zip(results, loaded, strict=True))
    stale.clear_unasked(folder, study, data)
    schedule = read_schedule(snakemake.input.export)
    render_study(data, schedule, snakemake.output.figures)
    page = Path(snakemake.output.page).absolute()
    with chdir(folder):
        write_study(page, study, snakemake.params.title, data, schedule)
