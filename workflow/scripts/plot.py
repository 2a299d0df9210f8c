from importlib import import_module

from zeno_lib.pipeline.jobs import logged
from zeno_lib.pipeline.storage import load_result
from zeno_lib.plots.style import render

with logged(snakemake.log[0]):
    family = import_module(f"zeno_lib.plots.{snakemake.wildcards.family}")
    data = {name: load_result(path) for name, path in snakemake.input.items()}
    for name in snakemake.params.names:
        render(getattr(family, name), data, snakemake.output.figures)
