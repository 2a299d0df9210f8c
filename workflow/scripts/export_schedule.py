from zeno_lib.pipeline.jobs import job

with job(snakemake):
    from zeno_lib.pipeline.storage import load_inputs
    from zeno_lib.studies.results import schedule

    settings = snakemake.params.settings
    (plan,) = load_inputs([snakemake.input.plan], settings)
    schedule(settings, plan, snakemake.output.folder, **snakemake.params.options)
