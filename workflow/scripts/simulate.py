from importlib import import_module

from zeno_lib.pipeline.jobs import logged
from zeno_lib.pipeline.storage import save_result

with logged(snakemake.log[0]):
    family = import_module(f"zeno_lib.paper.{snakemake.wildcards.family}.experiments")
    experiment, settings = getattr(family, snakemake.wildcards.experiment), snakemake.params.settings
    save_result(experiment(settings), snakemake.output.result, settings)
