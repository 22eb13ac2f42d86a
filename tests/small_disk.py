"""A small file system in memory, in a mount namespace of its own, which a test may fill. Needs Linux."""

import contextlib
import shutil
import subprocess
from pathlib import Path


def is_possible():
    trial = ["unshare", "-rm", "mount", "-t", "tmpfs", "tmpfs", "/mnt"]
    return bool(shutil.which("unshare")) and subprocess.run(trial, capture_output=True).returncode == 0


class SmallDisk:
    """A command that follows `prefix` finds it at `folder`. Others find it at `outside`."""

    def __init__(self, folder, mebibytes):
        script = f'mount -t tmpfs -o size={mebibytes}m tmpfs "$0" && echo && cat'
        self._holder = subprocess.Popen(
            ["unshare", "-rm", "sh", "-c", script, str(folder)], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert self._holder.stdout.readline(), "cannot mount a file system"
        self.prefix = ["nsenter", f"--target={self._holder.pid}", "--user", "--mount", "--preserve-credentials"]
        self.outside = Path(f"/proc/{self._holder.pid}/root{folder}")
        assert shutil.disk_usage(self.outside).total == mebibytes << 20

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._holder.communicate()

    def fill(self):
        with (self.outside / "filler").open("ab", buffering=0) as filler, contextlib.suppress(OSError):
            while True:
                filler.write(bytes(1 << 20))

    def free(self):
        (self.outside / "filler").unlink(missing_ok=True)
