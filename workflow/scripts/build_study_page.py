from zeno_lib.pages.study import write_study
from zeno_lib.pipeline.jobs import logged
from zeno_lib.pipeline.storage import load_result
from zeno_lib.pipeline.summary import read_schedule
from zeno_lib.plots.study import render_study

with logged(snakemake.log[0]):
    data = {name: load_result(path) for name, path in snakemake.input.items() if name != "export"}
    schedule = read_schedule(snakemake.input.export)
    render_study(data, schedule, snakemake.output.figures)
    write_study(snakemake.output.page, snakemake.wildcards.study, snakemake.params.title, data, schedule)
