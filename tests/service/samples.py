"""Small models with known answers, and checks that the service's tests share."""

import io
import zipfile

import arrowlp
from arrowlp_core.formats.result_files import load_result

# Optimal at -17, with a linking variable and a linking row.
LP = b"""Minimize
 z: 3 u - 4 x - 2 y
Subject To
 a: x - u <= 1
 b: y - u <= 2
 link: x + y <= 9
End
"""
DEC = b"NBLOCKS\n2\nBLOCK 1\na\nBLOCK 2\nb\nMASTERCONSS\nlink\n"
FORM = {"model": ("plan.lp", LP), "dec": ("plan.dec", DEC)}
ARRAYS = {
    "cost": [3, -4, -2],
    "matrix": {"indptr": [0, 2, 4, 6], "indices": [0, 1, 0, 2, 1, 2], "data": [-1, 1, -1, 1, 1, 1]},
    "row_upper": [1, 2, 9],
    "row_blocks": ["a", "b", None],
}

# Optimal at -36.
MPS = b"""NAME workshop
ROWS
 N cost
 L wood
 L labour
COLUMNS
 chairs cost -3 wood 1
 chairs labour 3
 desks cost -5 wood 2
 desks labour 1
RHS
 rhs wood 14 labour 12
ENDATA
"""

# Stock at 1 each, or buy later at 3, for a demand of 2 or 6. Optimal at 6.
SMPS = {
    "model": (
        "stock.cor",
        b"NAME stock\nROWS\n N cost\n L room\n G need\nCOLUMNS\n now cost 1 room 1\n now need 1\n"
        b" later cost 3 need 1\nRHS\n rhs room 10 need 2\nENDATA\n",
    ),
    "time": ("stock.tim", b"TIME stock\nPERIODS\n now room first\n later need second\nENDATA\n"),
    "stoch": ("stock.sto", b"STOCH stock\nINDEP DISCRETE\n rhs need 2 0.5\n rhs need 6 0.5\nENDATA\n"),
}
SMPS_LIST = ("stock.smps", b"stock.cor\nstock.tim\nstock.sto\n")


def short_of_supply(count):
    """So many places, each of which needs 3 and may get 1."""
    rows = "".join(f" demand{at}: x{at} >= 3\n supply{at}: x{at} <= 1\n" for at in range(count))
    return f"min\n {' + '.join(f'x{at}' for at in range(count))}\nst\n{rows}end\n".encode()


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.values():
            archive.writestr(name, text)
    return content.getvalue()


def fetched(served, job_id, format="json"):
    response = served.http.get(f"/v1/jobs/{job_id}/solution", params={"format": format})
    return load_result(io.BytesIO(response.raise_for_status().content), format)


def assert_verified(model, result, status="optimal"):
    verdict = arrowlp.verify(model, result)
    assert (result.status, verdict.reasons) == (status, [])
    assert result.x is not None


def refusal(response, status):
    """Checks the shape that all errors share, and gives the body."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    body = response.json()
    assert body["status"] == status and body["type"] and body["title"] and body["detail"]
    return body


def job_folders(served):
    return {path.name for path in (served.folder / "jobs").iterdir()}
