from zeno_lib.pipeline.jobs import logged, read_json, write_json
from zeno_lib.pipeline.searches import FORMAT_VERSION, compare

with logged(snakemake.log[0]):
    outcomes = [compare(read_json(path)) for path in snakemake.input.results]
    write_json(snakemake.output.summary, {"format_version": FORMAT_VERSION, "searches": outcomes})
