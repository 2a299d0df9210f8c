"""Results as NetCDF files. docs/data.md gives the format."""

import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._files import naming, write_bytes
from zeno_lib._version import __version__
from zeno_lib.pipeline.input_hashes import HASHES

FORMAT_VERSION = 1


def save_result(dataset: xr.Dataset, path: str | os.PathLike[str], parameters: Mapping[str, object]) -> None:
    """No timestamp is stored, so equal datasets give equal bytes."""
    attributes: dict[str, object] = {
        "format_version": FORMAT_VERSION,
        "package": "zeno_lib",
        "package_version": __version__,
        "seed": parameters.get("seed", 0),
        "precision": str(parameters.get("precision", "auto")),
        "parameters": json.dumps(parameters, sort_keys=True),
    }
    with naming(path), tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "result.nc")
        dataset.drop_encoding().assign_attrs(attributes | dataset.attrs).to_netcdf(file, engine="netcdf4")
        content = file.read_bytes()
    write_bytes(path, content)


def load_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a result that the workflow stored, whole and into memory.

    Args:
        path: A NetCDF file under `data/results/`, from this release or an earlier one.

    Returns:
        The table. Each variable has a `long_name`, and the attribute `parameters` holds, as JSON, the
        settings that it was made with.

    Example:
        >>> errors = load_result("data/results/udd/errors.nc")  # doctest: +SKIP
        >>> errors.error.dims  # doctest: +SKIP
        ('k', 'length')
    """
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
    """Earlier jobs' results, which must have been `made_with` this job's settings."""
    datasets = [load_result(path) for path in paths]
    for path, dataset in zip(paths, datasets, strict=True):
        if not made_with(dataset, settings, only_files):
            raise InputError(
                f"{path}: the study or one of its files has changed since, so it is not up to date; "
                f"run again with --forcerun {path}"
            )
    return datasets
