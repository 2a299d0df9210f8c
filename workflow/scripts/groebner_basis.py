from zeno_lib.pipeline.jobs import job, write_json

with job(snakemake):
    from zeno_lib.discovery.existence import FORMAT_VERSION, decide

    outcome = decide(**snakemake.params.settings)
    write_json(snakemake.output.result, {"format_version": FORMAT_VERSION, "cases": [outcome]})
