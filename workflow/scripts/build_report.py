from zeno_lib.paper.report import write_report
from zeno_lib.pipeline.jobs import logged, read_json, write_json

with logged(snakemake.log[0]):
    verdicts = [record for path in snakemake.input.verdicts for record in read_json(path)]
    write_json(snakemake.output.verdicts, verdicts)
    write_report(snakemake.output.page, verdicts, snakemake.params.families)
