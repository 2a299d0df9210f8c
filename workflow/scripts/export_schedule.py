from zeno_lib.pipeline.jobs import job

with job(snakemake):
    from zeno_lib.pipeline.storage import load_inputs
    from zeno_lib.studies import handover
    from zeno_lib.studies.problem import Problem

    settings, paths = snakemake.params.settings, dict(snakemake.input.items())
    first, *others = paths.values()
    loaded = load_inputs([first], settings) + load_inputs(others, settings, only_files=True)
    tables = dict(zip(paths, loaded, strict=True))
    handover.write(Problem(settings), tables, snakemake.output.folder, **snakemake.params.options)
