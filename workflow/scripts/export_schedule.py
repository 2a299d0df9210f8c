from zeno_lib.pipeline.jobs import logged
from zeno_lib.pipeline.storage import load_result
from zeno_lib.studies.results import schedule

with logged(snakemake.log[0], snakemake.threads):
    plan = load_result(snakemake.input.plan)
    schedule(snakemake.params.settings, plan, snakemake.output.folder, **snakemake.params.options)
