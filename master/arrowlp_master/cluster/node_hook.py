"""Runs inside `ray start`, between its reading of the flags and its start of the node."""

import ctypes
import os
import signal
import sys
from typing import Any

IP_VARIABLE = "ARROWLP_NODE_IP"
_PR_SET_PDEATHSIG = 1


def adjust(parameters: Any, head: bool) -> None:
    from ray._private import ray_constants

    # With clusters switched off, Ray's processes never look for their address with a socket to a public server.
    # They all inherit that. Only this one may not, or it would refuse to join a head.
    ray_constants.ENABLE_RAY_CLUSTER = True
    parameters.node_ip_address = parameters.node_name = os.environ[IP_VARIABLE]
    parameters.ray_client_server_port = None
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM, 0, 0, 0)
