"""arrowlp inspect"""

from __future__ import annotations

import argparse
import json
import os
import textwrap
import time
from typing import TYPE_CHECKING, Any

from arrowlp.cli import arguments, exit_codes
from arrowlp.cli.summary import count, model_size, table
from arrowlp.cli.terminal import note, say, stdout_to_stderr
from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import require_writable

if TYPE_CHECKING:
    from arrowlp_core.structure.inspection import Inspection


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=arguments.MODEL_HELP)
    arguments.add_model_arguments(parser)
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print the report as JSON")
    group.add_argument("--write-dec", metavar="FILE", help="write the blocks as a .dec file")
    group.add_argument("--plot", metavar="FILE", help="draw the reordered matrix: .png, .svg or .pdf")


def run(args: argparse.Namespace) -> int:
    from arrowlp.inspection import inspect
    from arrowlp_core.formats.reading import read
    from arrowlp_core.structure.plotting import plot, require_plottable

    blocks = arguments.solve_options(args).blocks
    if args.plot is not None:
        require_plottable(args.plot)
    if args.write_dec is not None:
        require_writable(args.write_dec)
        if os.path.realpath(args.write_dec) == os.path.realpath(args.model):
            raise InputError(f"--write-dec {args.write_dec} would overwrite the model")
    model = read(args.model, **arguments.read_arguments(args))
    started = time.perf_counter()
    with stdout_to_stderr():
        inspection = inspect(model, blocks=blocks)
    report = inspection.as_dict() | {"seconds": {"read": model.read_seconds, "inspect": time.perf_counter() - started}}
    say(*([json.dumps(report, allow_nan=False)] if args.json else _lines(inspection, report)))
    if args.plot is not None:
        plot(inspection, args.plot)
        note(f"Wrote {args.plot}")
    if args.write_dec is not None:
        _write_dec(inspection, args.write_dec)
        note(f"Wrote {args.write_dec}")
    return exit_codes.OK


def _write_dec(inspection: Inspection, path: str) -> None:
    from arrowlp_core.formats.dec import write_dec
    from arrowlp_core.model.problem import Problem

    if not isinstance(inspection.model, Problem):
        raise InputError(f"{path} was not written: this model comes in blocks, and needs no .dec")
    if inspection.source == "none":
        raise InputError(f"{path} was not written: there are no blocks. --blocks N cuts the model into N")
    write_dec(inspection.model, path)


def _lines(inspection: Inspection, report: dict[str, Any]) -> list[str]:
    from arrowlp_core.structure.advice import RANGE_LABELS

    rows = {"model": report["name"], "sense": report["sense"], "size": model_size(inspection.model)}
    for kind, span in inspection.ranges.items():
        rows[RANGE_LABELS[kind]] = "" if span is None else f"{span[0]:.0e} to {span[1]:.0e}"
    if inspection.source == "none":
        rows["structure"] = "no blocks"
    else:
        rows["structure"] = f"{_counts(inspection.structure)} ({inspection.source})"
        only = report["master_only"]
        parts = [f"{only['variables']:,} of the linking variables"] if only["variables"] else []
        parts += [f"{count(only['rows'], 'row')} on linking variables alone"] if only["rows"] else []
        rows["in master only"] = ", ".join(parts)
        for kind, spread in report["block_sizes"].items():
            varied = "{min:,} to {max:,}, median {median:,}"
            rows[f"block {kind}"] = ("{min:,} each" if spread["min"] == spread["max"] else varied).format(**spread)
        rows["balance"] = f"the largest block holds {report['largest_block_share']:.1%} of the blocks' nonzeros"
    if inspection.reason:
        rows["solve"] = f"whole, by HiGHS: {inspection.reason}"
    elif inspection.solved_as == inspection.structure:
        rows["solve"] = "by decomposition"
    else:
        rows["solve"] = f"by decomposition, as {_counts(inspection.solved_as)}"
    if not inspection.reason:
        rows["method"] = f"{inspection.method}: {inspection.method_reason}"
    rows["plan"] = ", then ".join(map(_attempt, inspection.attempts))
    lines = table(rows)
    for advice in inspection.advice:
        lines += ["", *textwrap.wrap(advice, 100, break_on_hyphens=False)]
    return lines


def _attempt(attempt: dict[str, Any]) -> str:
    unit = "pivot" if attempt["method"] == "highs" else "round"
    budget = f" for {count(attempt['budget'], unit)}" if attempt["budget"] else ""
    rival = (
        ""
        if not attempt["rival"]
        else " (a race)"
        if attempt["rival"] == attempt["method"]
        else f" against {attempt['rival']}"
    )
    return f"{attempt['method']}{budget}{rival}"


def _counts(structure: dict[str, int]) -> str:
    return ", ".join(count(number, key.replace("_", " ")[:-1]) for key, number in structure.items())
