from zeno_lib.pipeline.jobs import job, write_json

with job(snakemake):
    from zeno_lib.paper.verify import verify

    write_json(snakemake.output.verdicts, verify(snakemake.wildcards.family, dict(snakemake.input.items())))
