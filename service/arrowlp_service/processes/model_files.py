"""Files that are made of a job's model on request: an example's own, and a solved network."""

from pathlib import Path
from typing import BinaryIO

from arrowlp_core.errors import InputError
from arrowlp_core.formats.dec import write_dec
from arrowlp_core.formats.modelling.extracted import has_feasible_point
from arrowlp_core.formats.modelling.network import NetworkProblem, write_network
from arrowlp_core.formats.mps_writer import write_mps
from arrowlp_core.formats.result_files import load_result
from arrowlp_core.model.problem import Problem
from arrowlp_service.contract.api_errors import NO_NETWORK, ApiError
from arrowlp_service.processes.job_spec import StoredModel
from arrowlp_service.processes.loading import as_sent, in_clients_terms


def write_example(stored: StoredModel, part: str, path: Path) -> None:
    problem = as_sent(stored)
    assert isinstance(problem, Problem)
    (write_dec if part == "dec" else write_mps)(problem, path)


def write_solved_network(stored: StoredModel, solution: BinaryIO, status: str, path: Path) -> None:
    result = load_result(solution, "npz")
    if not has_feasible_point(result):
        raise ApiError(409, "the job has no feasible solution to put into the network")
    try:
        problem = as_sent(stored)
    except InputError as error:
        raise ApiError(409, in_clients_terms(str(error), stored)) from None
    if not isinstance(problem, NetworkProblem):
        raise ApiError(409, NO_NETWORK)
    result.status = "optimal" if status == "optimal" else "stalled"  # linopy knows no "running"
    write_network(problem, result, path)
