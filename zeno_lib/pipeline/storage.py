"""Results as NetCDF files. docs/data.md gives the format."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._files import replacing
from zeno_lib._version import __version__
from zeno_lib.pipeline.contents import HASHES

FORMAT_VERSION = 1


def save_result(dataset: xr.Dataset, path: str | os.PathLike[str], parameters: Mapping[str, object]) -> None:
    """No timestamp is stored, so equal datasets give equal bytes."""
    attributes: dict[str, object] = {
        "format_version": FORMAT_VERSION,
        "package": "zeno_lib",
        "package_version": __version__,
    }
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


def made_with(dataset: xr.Dataset, settings: Mapping[str, object], only_files: bool = False) -> bool:
    """Whether a stored result records these settings, or at least the same content of their files."""
    recorded, expected = json.loads(dataset.attrs["parameters"]), json.loads(json.dumps(settings))
    return recorded.get(HASHES) == expected.get(HASHES) if only_files else recorded == expected


def load_inputs(
    paths: Sequence[str], settings: Mapping[str, object], only_files: bool = False
) -> list[xr.Dataset]:
    """Earlier jobs' results. Those not `made_with` this job's settings are removed, to be made again."""
    datasets = [load_result(path) for path in paths]
    outdated = [
        p for p, each in zip(paths, datasets, strict=True) if not made_with(each, settings, only_files)
    ]
    for path in outdated:
        Path(path).unlink(missing_ok=True)
    if outdated:
        raise InputError(f"{outdated[0]}: the study or one of its files has changed since; run again")
    return datasets
