from zeno_lib.paper.verify import verify
from zeno_lib.pipeline.jobs import logged, write_json

with logged(snakemake.log[0]):
    write_json(snakemake.output.verdicts, verify(snakemake.wildcards.family, dict(snakemake.input.items())))
