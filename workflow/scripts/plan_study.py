from zeno_lib.pipeline.jobs import job

with job(snakemake):
    from zeno_lib.pipeline.storage import save_result
    from zeno_lib.studies.results import plan

    save_result(plan(snakemake.params.settings), snakemake.output.plan, snakemake.params.settings)
