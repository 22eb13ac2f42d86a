"""The examples of docs/service.md, against a served app."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from arrowlp_service import settings

MANUAL = (Path(__file__).parents[2] / "docs/service.md").read_text()


def examples(language, served):
    text = MANUAL.replace("http://127.0.0.1:8000", served.url)
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_commands_run(served, tmp_path):
    script = "".join(block for block in examples("sh", served) if "arrowlp serve" not in block)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "no_proxy": "*"}
    run = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0 and "verified: optimal" in run.stdout, run.stderr
    job = served.wait(json.loads(run.stdout.splitlines()[-1])["id"])
    assert job["solution"]["objective"] == pytest.approx(-17)


def test_the_python_runs(served):
    names = {}
    exec("".join(examples("python", served)), names)
    assert names["result"].gap < 1e-3


def test_every_setting_is_listed():
    assert [s.name for s in settings.adjustable() if f"`{settings.flag(s.name)}`" not in MANUAL] == []
