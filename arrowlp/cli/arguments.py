"""Groups of arguments that several commands take, and the values that they stand for."""

import argparse
import dataclasses
import re
from typing import Any, get_args

from arrowlp_core.errors import InputError
from arrowlp_core.options import BlockSolver, Executor, Method, Options

MODEL_HELP = "an .mps, .lp, SMPS or PyPSA .nc file (also packed or zipped), - for standard input, or a split folder"


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    """How to read a model. The command adds MODEL itself, since some take several."""
    group = parser.add_argument_group("reading the model")
    group.add_argument("--dec", metavar="FILE", help="the model's blocks (default: the .dec beside it, if any)")
    group.add_argument(
        "--blocks", type=int, metavar="N", help="how many blocks to find or merge down to; 1 solves it whole"
    )
    group.add_argument("--relax", action="store_true", help="treat integer columns as continuous")
    group.add_argument("--scenarios", type=int, metavar="N", help="sample N scenarios of an SMPS model")
    group.add_argument("--seed", type=int, default=0, metavar="S", help="of that sample (default: 0)")


def add_solve_arguments(parser: argparse.ArgumentParser, cluster: bool = True) -> None:
    """When to stop and how to run. Without `cluster`, the choice of machines is left to a service."""
    group = parser.add_argument_group("when to stop")
    group.add_argument("--gap", type=float, metavar="G", help=f"relative duality gap (default: {Options.gap:g})")
    group.add_argument(
        "--feasibility", type=float, metavar="F", help=f"primal and dual residual (default: {Options.feasibility:g})"
    )
    group.add_argument("--time-limit", type=float, metavar="S", help="keep the best solution after S seconds")
    group.add_argument("--max-rounds", type=int, metavar="N", help="keep the best solution after N rounds")
    group.add_argument("--memory-limit", metavar="SIZE", help="take no more than this on a machine, such as 8GiB")
    group = parser.add_argument_group("how to run")
    group.add_argument("--method", choices=get_args(Method), help="how to solve it (default: auto, which chooses)")
    group.add_argument("--block-solver", choices=get_args(BlockSolver), help="highs compiles nothing (default: auto)")
    group.add_argument("--vertex", action="store_true", default=None, help="cross over to a vertex, with its basis")
    group.add_argument(
        "--ranging", action="store_true", default=None, help="also give the ranges of costs and bounds for that basis"
    )
    group.add_argument("--workers", type=int, metavar="N", help="how many actors or threads solve blocks")
    if cluster:
        group.add_argument("--executor", choices=get_args(Executor), help="where blocks are solved (default: auto)")
        group.add_argument("--address", metavar="RAY", help="a running Ray cluster (default: RAY_ADDRESS, or its own)")


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the result (.json, .npz, .sol), a table (.csv, .parquet) or a network (.nc)",
    )
    group.add_argument("--json", action="store_true", help="print the result as JSON, less its columns and rows")
    group.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def read_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `read`."""
    return {name: getattr(args, name) for name in ("dec", "relax", "scenarios", "seed")}


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The fields of Options that the user set."""
    values = {field.name: getattr(args, field.name, None) for field in dataclasses.fields(Options)}
    return {name: value for name, value in values.items() if value is not None}


def solve_options(args: argparse.Namespace) -> Options:
    try:
        return Options(**given_options(args))
    except InputError as error:
        raise InputError(re.sub(r"^\w+(?= must)", lambda name: f"--{name[0].replace('_', '-')}", str(error))) from None
