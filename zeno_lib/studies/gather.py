"""The plans of a sweep, as one dataset."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from zeno_lib.planning.causes import DROPPED


def _no_run(table: xr.Dataset) -> dict[str, object]:
    by_kind = {"b": False, "i": 0, "f": np.nan}
    return {str(key): by_kind.get(table[key].dtype.kind, "") for key in table} | {"status": DROPPED}


def gather(axes: Mapping[str, list[float]], tables: list[xr.Dataset]) -> xr.Dataset:
    """The plans at the points of a sweep, in row-major order, as one dataset over its axes.

    A row such as nudd4[1,0] is only in the plans in which it is better. In the others it has no run.
    """
    names = sorted({name for table in tables for name in table.sequence.values.tolist()})
    shape = [len(values) for values in axes.values()]
    aligned = [table.reindex(sequence=names, fill_value=_no_run(table)) for table in tables]
    variables: dict[str, tuple[object, ...]] = {}
    for key in [key for key in tables[0] if all(key in table for table in tables)]:
        stacked = [table[key].values.tolist() for table in aligned]
        variables[str(key)] = [*axes, "sequence"], np.reshape(stacked, [*shape, -1]), tables[0][key].attrs
    cheapest = [table.sequence.values[0] if table.met[0] else "" for table in tables]
    variables["cheapest"] = (
        list(axes),
        np.reshape(cheapest, shape),
        {"long_name": "cheapest that meets the goal"},
    )
    for key, name in {
        "dimension": "dimension of H",
        "norm": "norm of H",
        "beta": "norm of H_Z",
        "coupling": "norm of H_PQ",
    }.items():
        values = np.reshape([table.attrs[key] for table in tables], shape)
        variables[f"system_{key}"] = list(axes), values, {"long_name": name}
    coordinates = {key: (key, values, {"long_name": f"swept {key}"}) for key, values in axes.items()}
    return xr.Dataset(
        variables, coordinates | {"sequence": ("sequence", names, {"long_name": "sequence or field"})}
    )
