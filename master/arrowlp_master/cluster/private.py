"""A Ray for this process alone, seen from the outside: its folder, its environment and its supervisor.

The supervisor runs in a process group of its own, out of reach of the terminal's Ctrl-C. It ends Ray and
removes the folder once its standard input closes, which happens even if this process is killed.
"""

import os
import select
import shutil
import signal
import site
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

START_SECONDS = 120
STOP_SECONDS = 10
LONGEST_TEMP_PATH = 18
"""Ray's sockets lie up to 82 bytes below the temporary folder, and their paths may not pass 103."""

_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")
_SETTINGS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:0/",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on Linux too, this is what keeps Ray on loopback
    # The raylet's first call to its own object store comes too early, and by default the second comes a second later.
    "RAY_raylet_client_connect_timeout_milliseconds": "5",
    "RAY_raylet_client_num_connect_attempts": "4000",
    "VECLIB_MAXIMUM_THREADS": "1",
    **{f"{pool}_NUM_THREADS": "1" for pool in _THREAD_POOLS},
}


class PrivateRay:
    def __init__(self, cpus: int, preload: Sequence[str] = ()) -> None:
        self.cpus, self._preload = cpus, preload
        self.credentials = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": os.urandom(32).hex()}
        self._folder: Path | None = None
        self._supervisor: subprocess.Popen[bytes] | None = None

    def start(self, manner: str = "fast_start") -> None:
        """Returns at once."""
        self._folder = folder = make_home()
        arguments = [str(folder), str(self.cpus), manner, str(os.getpid()), *self._preload]
        with (folder / "supervisor.log").open("wb") as log:
            self._supervisor = subprocess.Popen(
                [sys.executable, "-P", "-m", "arrowlp_master.cluster.supervisor", *arguments],
                env=contained_environment(folder) | self.credentials,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                process_group=0,  # a new session would escape its owner's niceness, where Linux schedules by session
            )

    def wait_for_address(self) -> str:
        if address := self._read_address():
            return address
        self.close()
        self.start("plain")
        if address := self._read_address():
            return address
        assert self._folder is not None
        last_words = (self._folder / "supervisor.log").read_text(errors="replace").strip().rpartition("\n")[2]
        raise RuntimeError(f"Ray did not start: {last_words or f'no answer in {START_SECONDS} seconds'}")

    def close(self) -> None:
        if self._supervisor is not None:
            try:
                with suppress(subprocess.TimeoutExpired):
                    self._supervisor.communicate(b"stop", timeout=STOP_SECONDS)
            finally:
                if self._supervisor.returncode != 0:
                    with suppress(ProcessLookupError, PermissionError):
                        os.killpg(self._supervisor.pid, signal.SIGKILL)
                    self._supervisor.wait()
                self._supervisor = None
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _read_address(self) -> str:
        assert self._supervisor is not None and self._supervisor.stdout is not None
        poller = select.poll()
        poller.register(self._supervisor.stdout, select.POLLIN)
        return self._supervisor.stdout.readline().decode().strip() if poller.poll(1000 * START_SECONDS) else ""


def make_home() -> Path:
    """A temporary folder to be the HOME of Ray's processes."""
    too_long = len(os.fsencode(tempfile.gettempdir())) > LONGEST_TEMP_PATH
    home = Path(tempfile.mkdtemp(prefix="arrowlp-", dir="/tmp" if too_long else None))
    # Where HOME lacks this file, Ray asks the clouds' metadata addresses which of them it runs on.
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    return home


def contained_environment(home: Path) -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    return {
        # Numba's cache and the user's packages stay where they were, although HOME moves.
        "XDG_CACHE_HOME": os.path.expanduser("~/.cache"),
        "PYTHONUSERBASE": site.getuserbase(),
        **inherited,
        **_SETTINGS,
        "HOME": str(home),
        "PYTHONPATH": os.pathsep.join(entry for entry in sys.path if os.path.isabs(entry)),
    }
