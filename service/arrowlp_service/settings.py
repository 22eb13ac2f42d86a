"""The service's settings. Each has a flag (`--max-upload`) and a variable (`ARROWLP_MAX_UPLOAD`); the flag wins."""

import ipaddress
import re
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields
from pathlib import Path
from typing import Any

from arrowlp_core.errors import InputError
from arrowlp_core.files.sizes import parsed_size

TOKENS_VARIABLE = "ARROWLP_TOKENS"
_TIME_UNITS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}


def _duration(text: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z]*)", text.strip().lower())
    if not match or match[2] not in _TIME_UNITS or not 0 < float(match[1]) < 1e15:
        raise ValueError("a time such as 90s, 15m, 12h or 30d")
    return float(match[1]) * _TIME_UNITS[match[2]]


def _wait(text: str) -> float:
    return 0.0 if re.fullmatch(r"0 ?[smhd]?", text.strip()) else _duration(text)


def _filled(text: str) -> str:
    """An unset shell variable must not come to mean the current folder, or every address."""
    if not text.strip():
        raise ValueError("filled in")
    return text


def _folder(text: str) -> Path:
    return Path(_filled(text))


def _whole(least: int, most: int = 10**9) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,10}", text.strip()) or not least <= int(text) <= most:
            raise ValueError(f"a whole number from {least} to {most:,}")
        return int(text)

    return parse


def _setting(default: str | None, parse: Callable[[str], Any], metavar: str, meaning: str) -> Any:
    about = {"parse": parse, "metavar": metavar, "help": meaning + (f" (default: {default})" if default else "")}
    return field(default=None if default is None else parse(default), metadata=about)


@dataclass(frozen=True, kw_only=True)
class Settings:
    host: str = _setting("127.0.0.1", _filled, "HOST", f"where to listen; beyond loopback it needs {TOKENS_VARIABLE}")
    port: int = _setting("8000", _whole(0, 65535), "PORT", "the port, or 0 for any free one")
    data_dir: Path = _setting("arrowlp-data", _folder, "DIR", "where jobs are kept")  # noqa: RUF009
    address: str | None = _setting(None, str, "RAY", "a running Ray cluster (default: RAY_ADDRESS, or its own)")
    workers: int | None = _setting(None, _whole(1), "N", "the most workers of one job (default: the cluster's CPUs)")
    max_running: int = _setting("3", _whole(0), "N", "jobs that run at once; 0 only queues them")
    max_upload: int = _setting("2GiB", parsed_size, "SIZE", "the size of one upload")
    max_unpacked: int = _setting("16GiB", parsed_size, "SIZE", "the size of one upload's files once unpacked")
    max_json: int = _setting("256MiB", parsed_size, "SIZE", "the size of a job sent as JSON")
    max_json_depth: int = _setting("16", _whole(4, 100), "N", "how deeply JSON may nest")
    max_queued: int = _setting("1000", _whole(1), "N", "queued jobs of one owner")
    max_streams: int = _setting("200", _whole(1), "N", "open event streams of one owner")
    max_job_time: float = _setting("24h", _duration, "TIME", "the time that a job may run")
    max_job_memory: int | None = _setting(
        None, parsed_size, "SIZE", "the memory that a job may hold (default: no limit)"
    )
    max_stored: int | None = _setting(None, parsed_size, "SIZE", "the disk quota of one owner (default: no limit)")
    min_free: int | None = _setting(
        None,
        parsed_size,
        "SIZE",
        "free disk space that new jobs must leave (default: a twentieth of the disk, up to 2GiB)",
    )
    max_tries: int = _setting("3", _whole(1), "N", "how often a job may lose its master before it fails")
    retention: float | None = _setting(None, _duration, "TIME", "remove a job this long after its end (default: never)")
    drain_time: float = _setting("5s", _wait, "TIME", "how long running jobs may go on after SIGTERM or SIGHUP")
    tokens: Mapping[str, str] = field(default_factory=dict, repr=False)
    """Each token's owner. It has no flag, because a command line is public."""

    def __post_init__(self) -> None:
        if not self.tokens and not is_loopback(self.host):
            raise InputError(
                f"without tokens the service listens on loopback only, and {self.host!r} is not loopback. "
                f'Set {TOKENS_VARIABLE}="OWNER:TOKEN,..." to serve other machines'
            )


def adjustable() -> list[Field[Any]]:
    return [setting for setting in fields(Settings) if setting.metadata]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def variable(name: str) -> str:
    return "ARROWLP_" + name.upper()


def load(flags: Mapping[str, str | None], environment: Mapping[str, str]) -> Settings:
    values = {}
    for setting in adjustable():
        source, text = flag(setting.name), flags.get(setting.name)
        if text is None:
            source, text = variable(setting.name), environment.get(variable(setting.name)) or None
        if text is not None:
            try:
                values[setting.name] = setting.metadata["parse"](text)
            except ValueError as expected:
                raise InputError(f"{source} must be {expected}, not {text!r}") from None
    return Settings(**values, tokens=_tokens(environment.get(TOKENS_VARIABLE, "")))


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _tokens(text: str) -> dict[str, str]:
    """An error names the entry by its place, since any part of it may be a secret."""
    owners: dict[str, str] = {}
    for place, entry in enumerate(text.split(","), start=1):
        if not entry.strip() and (owners or not text.strip()):
            continue
        owner, _, token = (part.strip() for part in entry.partition(":"))
        if not re.fullmatch(r"[\w.@+-]{1,64}", owner) or not re.fullmatch(r"[!-~]+", token):
            raise InputError(
                f"entry {place} of {TOKENS_VARIABLE} must be OWNER:TOKEN, with an owner of letters, digits and .@+-_ "
                "and a token of ASCII characters without spaces"
            )
        if owners.setdefault(token, owner) != owner:
            raise InputError(f"entry {place} of {TOKENS_VARIABLE} repeats the token of another owner")
    return owners
