from zeno_lib.pipeline.jobs import job, read_json, write_json

with job(snakemake):
    from zeno_lib.discovery.existence import FORMAT_VERSION

    cases = [case for path in snakemake.input.results for case in read_json(path)["cases"]]
    write_json(snakemake.output.summary, {"format_version": FORMAT_VERSION, "cases": cases})
