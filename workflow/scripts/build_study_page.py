from zeno_lib.pipeline.jobs import logged
from zeno_lib.pipeline.storage import load_result
from zeno_lib.studies.figures import render_study
from zeno_lib.studies.page import write_study
from zeno_lib.studies.summary import read_schedule

with logged(snakemake.log[0]):
    data = {name: load_result(path) for name, path in snakemake.input.items() if name != "export"}
    schedule = read_schedule(snakemake.input.export)
    render_study(data, schedule, snakemake.output.figures)
    write_study(snakemake.output.page, snakemake.wildcards.study, snakemake.params.title, data, schedule)
