"""A PyPSA network in a .nc file: the LP that `network.optimize()` would solve, and the solved network."""

import contextlib
import gc
import logging
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from arrowlp_core.errors import InputError
from arrowlp_core.extras import needing
from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.formats.modelling.pypsa_warnings import by_kind
from arrowlp_core.formats.text import LineError, Source, quoted, suggestion
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result

_STRICT_CHECKS = ["unknown_buses", "maintenance", "phase_shift_bounds"]
_LONGEST_MESSAGE = 400


class NetworkProblem(Problem):
    _network: Any = None
    _lacks_model = False

    @property
    def network(self) -> Any:
        """With the linopy model that this LP came from. That is several times the LP's size, so it is built anew."""
        if self._lacks_model:
            from arrowlp_core.formats.modelling.linopy_lp import sanitize

            with _quietly():
                sanitize(_model_of(self._network))
            self._lacks_model = False
        return self._network

    @network.setter
    def network(self, network: Any) -> None:
        self._network, self._lacks_model = network, False

    def __getstate__(self) -> dict[str, Any]:
        """A copy, which may go to another process, is the LP alone."""
        return vars(self) | {"_network": None, "_lacks_model": False}


def read_network(source: Source, relax: bool) -> NetworkProblem:
    with needing(f"{source.path} is netCDF, and reading it", "pypsa", "h5py"):
        import pypsa

        from arrowlp_core.formats.modelling.linopy_lp import extract
        from arrowlp_core.formats.modelling.netcdf import require_network
        from arrowlp_core.formats.modelling.network_weights import weights_of

    with tempfile.TemporaryDirectory(prefix="arrowlp-") as folder, _quietly() as said:
        path = Path(folder, "network.nc")
        with path.open("wb") as file:
            file.writelines(source.unpacked_blocks())
        try:
            require_network(path, source)
            network = pypsa.Network(path)
            said.clear()  # of the version that wrote the file
            require_consistent(network)
            model = _model_of(network)
        except (LineError, MemoryError):
            raise
        except Exception as error:  # PyPSA and HDF5 raise errors of every kind
            reason = _one_line(str(error).replace(str(path), source.path)) or type(error).__name__
            raise source.error(None, f"PyPSA cannot use this network: {reason}") from None
    try:
        problem = NetworkProblem(**vars(extract(model, relax, "--relax (relax=True in Python)")))
    except InputError as error:
        raise source.error(None, str(error)) from None
    problem.weights = weights_of(network, model)
    del network.model, model
    gc.collect()  # a linopy model is full of cycles
    problem._network, problem._lacks_model = network, True
    for message in by_kind(said):
        source.warn(None, f"PyPSA says: {message}")
    source.report()
    return problem


def _model_of(network: Any) -> Any:
    return network.optimize.create_model(
        multi_investment_periods=network.has_periods, consistency_check=False, include_objective_constant=True
    )


def require_consistent(network: Any) -> None:
    """The check of `network.optimize()`. `create_model` only warns, and a link from a mistyped bus gives free power."""
    try:
        network.consistency_check(strict=_STRICT_CHECKS)
    except ValueError as error:
        raise InputError(next(_unknown_buses(network), _one_line(str(error)))) from None


def _unknown_buses(network: Any) -> Iterator[str]:
    buses = network.buses.index.get_level_values(-1)
    for component in network.components:
        for port, named in component.static.filter(regex=r"^bus\d*$").items():
            for name, bus in named[~named.isin([*buses, ""])].items():
                place = f"{port} of {component.name} {quoted(str(name))}"
                yield f"{place} is {quoted(str(bus))}, which is not a bus.{suggestion(str(bus), buses)}"


def fill_in(network: Any, all_duals: bool = False) -> None:
    """From the network's solved linopy model, as `network.optimize()` ends."""
    network.optimize.assign_solution()
    network.optimize.assign_duals(all_duals)
    network.optimize.post_processing()


def write_network(problem: NetworkProblem, result: Result, path: str | os.PathLike[str]) -> None:
    """The network with its capacities, dispatch and prices. The result must hold a feasible solution."""
    from linopy import constants

    from arrowlp_core.formats.modelling.linopy_lp import linopy_answer

    model = problem.network.model
    with tempfile.TemporaryDirectory(prefix="arrowlp-") as folder, _quietly():
        model.assign_result(constants.Result(*linopy_answer(model, result), solver_name="arrowlp"))
        fill_in(problem.network)
        if result.changes:  # the network's own data do not show them
            problem.network.meta["arrowlp_changes"] = result.changes
        problem.network.export_to_netcdf(draft := Path(folder, "network.nc"))
        with draft.open("rb") as written, atomic_write(path) as file:
            shutil.copyfileobj(written, file)


@contextlib.contextmanager
def _quietly() -> Iterator[list[str]]:
    """PyPSA kept off the network, where it looks for a newer version, and out of the log. Gives its warnings."""
    import pypsa

    said: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            said.append(record.getMessage())

    with contextlib.ExitStack() as stack:
        stack.enter_context(pypsa.option_context("general.allow_network_requests", False))
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        # A Network sets up the root logger, unless that has a handler.
        handlers = {"": logging.NullHandler(), "pypsa": Collector(logging.WARNING), "linopy": logging.NullHandler()}
        for name, handler in handlers.items():
            logger = logging.getLogger(name)
            stack.callback(setattr, logger, "propagate", logger.propagate)
            stack.callback(logger.removeHandler, handler)
            logger.addHandler(handler)
            logger.propagate = False
        yield said


def _one_line(message: str) -> str:
    return " ".join(message.split())[:_LONGEST_MESSAGE]
