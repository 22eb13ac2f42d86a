"""What is checked of a netCDF file before its data is read."""

import math
from pathlib import Path
from typing import Any

import h5py
import netCDF4

from arrowlp_core.files.limits import Limits, in_units
from arrowlp_core.formats.text import Source, quoted

_NUMBER_BYTES = 8


def require_network(path: Path, source: Source) -> None:
    """`path` holds what `source` unpacks to."""
    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            _require_whole(file, source)
    with netCDF4.Dataset(path) as dataset:
        sizes = {name: len(dimension) for name, dimension in dataset.dimensions.items()}
        if "buses_i" not in sizes:
            raise source.error(None, "this netCDF file is no PyPSA network: it has no buses")
        values = sum(math.prod(variable.shape) for variable in dataset.variables.values())
    source.require_size(_NUMBER_BYTES * values, source.stored_size or path.stat().st_size)
    # The LP has a column or a row for each component in each snapshot, however few bytes name them.
    components = sum(size for name, size in sizes.items() if name.endswith("_i") and "_t_" not in name)
    snapshots = sizes.get("snapshots", 1) * sizes.get("scenario", 1)
    if _NUMBER_BYTES * components * snapshots > source.limits.size:
        message = f"{components:,} components in {snapshots:,} snapshots are more than the limit"
        raise source.error(None, f"{message} of {in_units(source.limits.size)} holds. {Limits.advice('size')}")


def _require_whole(file: Any, source: Source) -> None:
    """HDF5 can take its data from any other file on the machine, which may be a service's."""
    for name in file:
        item = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
        if isinstance(item, h5py.Group):
            raise source.error(None, f"this netCDF file is no PyPSA network: it has the group {quoted(name)}")
        if item is None or (isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)):
            raise source.error(None, f"the data of {quoted(name)} lies in another file. Export the network anew")
