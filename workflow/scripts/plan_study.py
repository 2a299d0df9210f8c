from zeno_lib.pipeline.jobs import logged
from zeno_lib.pipeline.storage import save_result
from zeno_lib.studies.results import plan

with logged(snakemake.log[0], snakemake.threads):
    save_result(plan(snakemake.params.settings), snakemake.output.plan, snakemake.params.settings)
