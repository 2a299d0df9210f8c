from zeno_lib.pipeline.jobs import logged
from zeno_lib.pipeline.storage import load_result, save_result
from zeno_lib.studies.results import gather

with logged(snakemake.log[0]):
    axes = dict(snakemake.params.axes)
    sweep = gather(axes, [load_result(path) for path in snakemake.input.points])
    save_result(sweep, snakemake.output.sweep, snakemake.params.settings | {"sweep": axes})
