from zeno_lib.pipeline.jobs import logged, write_json
from zeno_lib.pipeline.searches import run

with logged(snakemake.log[0]):
    write_json(snakemake.output.result, run(snakemake.wildcards.search, snakemake.params.settings))
