from zeno_lib.pipeline.jobs import job, write_json

with job(snakemake):
    from zeno_lib.pipeline.searches import run

    write_json(snakemake.output.result, run(snakemake.wildcards.search, snakemake.params.settings))
