"""The cache of machine code."""

import os
import subprocess
import sys

import pytest

KERNELS = """
from arrowlp_core.native.kernels import kernel
from arrowlp_core.native.structs import Struct

class Pair(Struct):
    given: int
    found: int

@kernel
def double(pair: Pair) -> None:
    pair.found = 2 * pair.given

ENTRIES = [double]
"""
USE = """
from arrowlp_core.native.library import Library
from tiny import Pair
{}
library, pair = Library("tiny"), Pair(given=21)
was_ready = library.is_ready()
library("double", pair)
print(was_ready, pair.get("found"))
"""


@pytest.fixture
def use(tmp_path):
    (tmp_path / "tiny.py").write_text(KERNELS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}

    def run(before=""):
        done = subprocess.run(
            [sys.executable, "-c", USE.format(before)], env=environment, capture_output=True, text=True
        )
        return done.stdout.strip() or done.stderr

    return run


def test_code_is_compiled_once_and_again_if_it_is_damaged(use, tmp_path):
    assert (use(), use()) == ("False 42", "True 42")
    (file,) = (tmp_path / "cache").glob("*.code")
    file.write_bytes(file.read_bytes()[:-1] + b"?")
    assert use() == "False 42"


def test_no_folder_need_be_writable(use, tmp_path):
    assert use("from pathlib import Path; Library._paths = lambda _: [Path('/dev/null/code')]") == "False 42"
    assert not (tmp_path / "cache").exists()
