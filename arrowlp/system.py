"""The operating systems that arrowlp runs on."""

import sys

from arrowlp_core.errors import InputError


def require_supported_system() -> None:
    """It relies on forks, process groups and file locks."""
    if sys.platform in ("win32", "cygwin"):
        raise InputError(
            "arrowlp does not run on Windows itself. Install it in WSL, the Windows Subsystem for Linux, "
            "which `wsl --install` sets up"
        )
