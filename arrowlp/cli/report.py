"""arrowlp report"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from arrowlp.cli import exit_codes
from arrowlp.cli.terminal import note, say
from arrowlp.cli.verify import verdict_lines
from arrowlp.sources import read_for_result
from arrowlp_core.errors import InputError

if TYPE_CHECKING:
    from arrowlp_core.model.base import Model
    from arrowlp_core.results.result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit codes: 0 written; 1 the result does not verify on MODEL; 2 bad input."
    parser.add_argument("result", metavar="RESULT", help="a .json, .npz or .sol file")
    parser.add_argument("-o", "--output", metavar="FILE", help="the page (default: RESULT with the suffix .html)")
    parser.add_argument("--model", metavar="MODEL", help="verify the result on its model first, and draw the matrix")


def run(args: argparse.Namespace) -> int:
    from arrowlp_core.files.atomic import atomic_write, require_writable
    from arrowlp_core.formats.result_files import read_result
    from arrowlp_core.verify.audit import verify
    from arrowlp_service.dashboard.standalone import report_page

    if args.output is not None and Path(args.output).suffix.lower() not in (".html", ".htm"):
        raise InputError(f'the name of a report must end in .html, and "{args.output}" does not')
    result = read_result(args.result)
    _require_consistent(result, args.result)
    output = args.output or Path(args.result).with_suffix(".html")
    require_writable(output)
    model = None
    if args.model is not None:
        model = read_for_result(args.model, result)
        if not (verdict := verify(model, result)):
            note(*verdict_lines(verdict), "No report was written.")
            return exit_codes.FAILED
        model = _with_blocks(model, result)
    page = report_page(result, Path(args.result).name, model)
    with atomic_write(output) as file:
        file.write(page.encode())
    say(f"wrote {output}")
    return exit_codes.OK


def _require_consistent(result: Result, path: str) -> None:
    """The page looks values up by name and by place, and may have no model to check the file against."""
    for group, lists in (
        ("columns", (result.col_names or None, result.x, result.col_ray)),
        ("rows", (result.row_names or None, result.y, result.row_ray)),
    ):
        if len({len(entries) for entries in lists if entries is not None}) > 1:
            raise InputError(f'{path} is damaged: the lists in "{group}" differ in length')


def _with_blocks(model: Model, result: Result) -> Model:
    """The blocks that are left once the result's linking rows and variables are taken away."""
    import numpy as np
    from scipy.sparse import block_array
    from scipy.sparse.csgraph import connected_components

    from arrowlp_core.model.problem import Problem
    from arrowlp_core.structure.planning import with_blocks
    from arrowlp_core.structure.shape import relabelled

    if not isinstance(model, Problem) or result.structure.blocks < 2:
        return model
    if len(result.linking_cols) < result.structure.linking_variables:
        return with_blocks(model)  # the solve added linking variables of its own, which the model lacks
    inner = np.ones(model.num_rows + model.num_cols, bool)
    inner[result.linking_rows] = inner[model.num_rows :][result.linking_cols] = False
    graph = block_array([[None, model.matrix], [model.matrix.T, None]], format="csr")
    labels = np.full(len(inner), -1, np.int32)
    labels[inner] = connected_components(graph[inner][:, inner], directed=False)[1]
    return relabelled(model, labels[: model.num_rows], labels[model.num_rows :])
