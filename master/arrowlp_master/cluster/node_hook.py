"""Runs inside `ray start`, between its reading of the flags and its start of the node."""

import ctypes
import os
import signal
import sys
from typing import Any

IP_VARIABLE = "ARROWLP_NODE_IP"
_PR_SET_PDEATHSIG = 1


def adjust(parameters: Any, head: bool) -> None:
    from ray._private import ray_constants, services

    # With clusters switched off, Ray's processes never look for their address with a socket to a public server.
    # They all inherit that. This one would then refuse to join a head, so it is told its address instead.
    ray_constants.ENABLE_RAY_CLUSTER = True
    ip = parameters.node_ip_address = parameters.node_name = os.environ[IP_VARIABLE]
    vars(services)["node_ip_address_from_perspective"] = lambda *_: ip
    parameters.ray_client_server_port = None
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM, 0, 0, 0)
