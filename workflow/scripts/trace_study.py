from zeno_lib.pipeline.jobs import job

with job(snakemake):
    from zeno_lib.pipeline.storage import load_inputs, save_result
    from zeno_lib.studies.results import evidence

    settings = snakemake.params.settings
    (plan,) = load_inputs([snakemake.input.plan], settings)
    curves, orders = evidence(settings, plan)
    save_result(curves, snakemake.output.curves, settings)
    save_result(orders, snakemake.output.orders, settings)
