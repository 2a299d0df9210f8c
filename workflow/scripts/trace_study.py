from zeno_lib.pipeline.jobs import logged
from zeno_lib.pipeline.storage import load_result, save_result
from zeno_lib.studies.results import evidence

with logged(snakemake.log[0], snakemake.threads):
    curves, orders = evidence(snakemake.params.settings, load_result(snakemake.input.plan))
    save_result(curves, snakemake.output.curves, snakemake.params.settings)
    save_result(orders, snakemake.output.orders, snakemake.params.settings)
