import re
import subprocess
import sys

import pytest

from tests.served import Served
from tests.service.samples import FORM

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_the_page_needs_nothing_from_elsewhere(served):
    page = served.http.get("/docs").text
    links = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(links) >= 2 and "//" not in "".join(links)
    assert all(served.http.get(link).status_code == 200 for link in [*links, "/openapi.json"])


@pytest.mark.long
def test_schemathesis_finds_no_failure_or_mismatch(tmp_path):
    """On a store with a solved job and a failed one. It no longer solves, since a drawn example may be huge."""
    with Served(tmp_path / "store", "--max-running", "1", tokens="ann:A") as served:
        served.wait(served.accepted(files={"model": ("bad.mps", b"?")}))
        solved = served.wait(served.accepted(files=FORM))["id"]
        served.kill()
        served.flags = ["--max-running", "0"]
        served.start()
        # The stream of a queued job never ends, and `cancel` and `delete` would take the job from the other routes.
        (tmp_path / "schemathesis.toml").write_text(
            f'[[operations]]\ninclude-method = "GET"\nparameters = {{ id = "{solved}" }}\n'
        )
        run = subprocess.run(
            [
                *(sys.executable, "-m", "schemathesis.cli", "run", f"{served.url}/openapi.json"),
                *("--header", "Authorization: Bearer A", "--checks", CHECKS, "--exclude-path", "/readyz"),
                *("--phases", "examples,coverage,fuzzing", "--max-examples", "15", "--seed", "1", "--no-color"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert run.returncode == 0, run.stdout + run.stderr
        assert served.http.get("/v1/jobs").json()["total"] > 2
        assert "Traceback" not in served.log
