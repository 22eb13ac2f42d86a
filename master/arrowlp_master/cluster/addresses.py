"""The address that a node gives to the others. Finding it sends no packet."""

import ipaddress
import socket
from contextlib import suppress
from pathlib import Path

import psutil

from arrowlp_core.errors import InputError

HOST_NAME_ALIAS = "127.0.1.1"
"""Where Debian and Ubuntu point the machine's own name."""


def advertised(host: str) -> str:
    """The IPv4 address at which other machines reach this one as `host`, or loopback if `host` plainly says so."""
    try:
        ip = socket.gethostbyname(host)
    except (OSError, UnicodeError) as error:
        raise InputError(f"{host!r} has no IPv4 address: {error}") from None
    if host == HOST_NAME_ALIAS or ip == "0.0.0.0":
        raise InputError(f"{ip} is no address at which other nodes could reach this one: give its own, or its name")
    if host in (ip, "localhost") or not ipaddress.ip_address(ip).is_loopback:
        return ip
    own = outward_addresses()
    if len(own) > 1:
        raise InputError(
            f"on this machine {host!r} stands for {ip}, which other nodes cannot reach. "
            f"Give --ip the address that they can: {' or '.join(own)}"
        )
    return own[0] if own else "127.0.0.1"


def outward_addresses(routes: Path = Path("/proc/net/route")) -> list[str]:
    """Those of the interface with the default route, or without one those of all interfaces that are up."""
    states = psutil.net_if_stats()
    found = [
        (name, entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == socket.AF_INET and not entry.address.startswith(("127.", "169.254."))
        if name in states and states[name].isup
    ]
    default = set()
    with suppress(OSError):
        default = {name for name, target, *_ in map(str.split, routes.read_text().splitlines()) if target == "0" * 8}
    return [ip for name, ip in found if name in default] or [ip for _, ip in found]
