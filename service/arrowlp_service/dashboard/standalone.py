"""A result as one HTML page that holds its own charts, and needs neither a server nor a network."""

import base64
import hashlib
import html
import json
from typing import Any

from arrowlp_core.formats.result_fields import plain
from arrowlp_core.model.base import Model
from arrowlp_core.results.result import Result
from arrowlp_core.structure.picture import arrow_picture
from arrowlp_service.dashboard import ONLY_TEXT, STATIC
from arrowlp_service.dashboard.bundle import bundle
from arrowlp_service.storage.reports import explanation_of, report_of, valid_text

EXPLAINING_SECONDS, SHOWN_CHANGES = 10.0, 1000
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · arrowlp</title>
<link rel="icon" href="data:image/svg+xml;base64,{icon}">
<style>{style}</style>
</head>
<body>
<noscript>This report needs JavaScript to draw itself.</noscript>
<script type="application/json" id="run">{data}</script>
<script>{library}</script>
<script type="module">{script}</script>
</body>
</html>
"""


def report_page(result: Result, name: str, verified_on: Model | None = None) -> str:
    """`verified_on` is the model on which the result has just passed the verifier, with the blocks to be drawn."""
    style = _text("vendor/uPlot.min.css") + _text("css/base.css") + _text("css/run.css")
    library = f"/*\n{_text('vendor/uPlot.LICENSE.txt')}*/\n{_text('vendor/uPlot.iife.min.js')}"
    script = bundle(STATIC / "run" / "report.js")
    policy = (
        f"default-src 'none'; script-src {_hash(library)} {_hash(script)}; style-src {_hash(style)}; img-src data:; "
        f"base-uri 'none'; form-action 'none'; {ONLY_TEXT}"
    )
    name = valid_text(name)
    # Without "<", no name can end the element that holds the data.
    data = json.dumps(_run(result, name, verified_on), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    icon = base64.b64encode(_text("icon.svg").encode()).decode()
    return _PAGE.format(
        policy=policy, title=html.escape(name), icon=icon, style=style, data=data, library=library, script=script
    )


def _run(result: Result, name: str, model: Model | None) -> dict[str, Any]:
    """In the shapes that the service's routes answer with."""
    report = report_of(result, weights=model.weights if model else None).model_dump()
    size = {
        "rows": len(result.row_names),
        "columns": len(result.col_names),
        "nonzeros": model.nonzeros if model else None,
    }
    job = {
        "name": name,
        "state": "finished",
        "status": result.status,
        "options": {"gap": result.gap_limit, "feasibility": result.feasibility_limit} | result.read_options,
        "applied_changes": result.changes[:SHOWN_CHANGES],
        "change_count": len(result.changes),
        "model": size if result.col_names else None,
        "structure": result.structure,
        "solution": report["solution"],
        "warnings": [],
    }
    run = {"job": job, "rounds": result.history, "faults": result.faults, "report": report}
    picture = arrow_picture(model).as_dict() if model else None
    if model and result.status in ("infeasible", "unbounded"):
        run["explanation"] = explanation_of(model, result, EXPLAINING_SECONDS)
    return dict(plain(run), picture=picture, verified=model is not None)


def _text(name: str) -> str:
    return (STATIC / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
