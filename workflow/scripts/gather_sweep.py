from zeno_lib.pipeline.jobs import job

with job(snakemake):
    from zeno_lib._files import csv_text, write_text
    from zeno_lib.pipeline.storage import load_inputs, save_result
    from zeno_lib.studies.gather import gather
    from zeno_lib.studies.handover import rows

    settings, axes, points = snakemake.params.settings, dict(snakemake.params.axes), snakemake.input.points
    sweep = gather(axes, load_inputs(points, settings, only_files=True))
    save_result(sweep, snakemake.output.sweep, settings | {"sweep": axes})
    write_text(snakemake.output.table, csv_text(rows(sweep, [*axes, "sequence"])))
