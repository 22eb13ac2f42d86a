"""Which code is timed: this checkout's, and an earlier commit's beside it."""

import hashlib
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.instances import BenchmarkError

ROOT = Path(__file__).parents[1]
PACKAGES = "arrowlp", "core/arrowlp_core", "master/arrowlp_master", "workers/arrowlp_workers"


def fingerprint() -> str:
    """Of the solver's source. A time counts only for the code that made it."""
    sources = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:16]


def environment_of(commit: str, work: Path, is_compiled: bool) -> dict[str, str]:
    """In which Python imports that commit's packages, with this environment's libraries."""
    folder = (work / "baselines" / _git("rev-parse", "--verify", "--end-of-options", commit).decode().strip()).resolve()
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            with tarfile.open(fileobj=io.BytesIO(_git("archive", folder.name))) as archive:
                archive.extractall(draft := Path(scratch, "code"), filter="data")
            draft.replace(folder)
    roots = (str((folder / package).parent) for package in PACKAGES)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(roots), "PYTHONSAFEPATH": "1"}
    for arguments in (["compileall", "-q", str(folder)], ["arrowlp_workers.compiling"]) if is_compiled else ():
        subprocess.run([sys.executable, "-m", *arguments], env=environment, check=True)
    return environment


def _git(*arguments: str) -> bytes:
    done = subprocess.run(["git", "-C", str(ROOT), *arguments], capture_output=True)
    if done.returncode:
        raise BenchmarkError(f"git cannot give the baseline {arguments[-1]}: {done.stderr.decode().strip()}")
    return done.stdout
