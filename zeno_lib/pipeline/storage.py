"""Results as NetCDF files. docs/data.md gives the format."""

import json
import os
from typing import Any

import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._files import replacing
from zeno_lib._version import __version__

FORMAT_VERSION = 1


def save_result(dataset: xr.Dataset, path: str | os.PathLike[str], parameters: dict[str, Any]) -> None:
    """No timestamp is stored, so equal datasets give equal bytes."""
    attributes = {"format_version": FORMAT_VERSION, "package": "zeno_lib", "package_version": __version__}
    attributes |= {"seed": parameters.get("seed", 0), "precision": str(parameters.get("precision", "auto"))}
    attributes["parameters"] = json.dumps(parameters, sort_keys=True)
    with replacing(path) as draft:
        dataset.drop_encoding().assign_attrs(attributes | dataset.attrs).to_netcdf(draft, engine="netcdf4")


def load_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """A stored result, whole and in memory."""
    try:
        dataset = xr.load_dataset(path, engine="netcdf4")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as NetCDF: {getattr(error, 'strerror', error)}") from None
    found = dataset.attrs.get("format_version")
    if found not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: expected a zeno result of format version {FORMAT_VERSION} or older, found {found}"
        )
    return dataset
