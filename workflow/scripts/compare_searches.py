from zeno_lib.pipeline.jobs import job, read_json, write_json

with job(snakemake):
    from zeno_lib.pipeline.searches import FORMAT_VERSION, compare

    outcomes = [compare(read_json(path)) for path in snakemake.input.results]
    write_json(snakemake.output.summary, {"format_version": FORMAT_VERSION, "searches": outcomes})
