from zeno_lib.pipeline.jobs import job

with job(snakemake):
    from importlib import import_module

    from zeno_lib.pipeline.storage import save_result

    family = import_module(f"zeno_lib.paper.{snakemake.wildcards.family}.experiments")
    experiment, settings = getattr(family, snakemake.wildcards.experiment), snakemake.params.settings
    save_result(experiment(settings), snakemake.output.result, settings)
