"""arrowlp node"""

from __future__ import annotations

import argparse
import os
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from arrowlp.cli import exit_codes
from arrowlp.cli.interrupts import Interrupts
from arrowlp.cli.summary import count
from arrowlp.cli.terminal import note
from arrowlp_core.errors import InputError

if TYPE_CHECKING:
    from arrowlp_master.cluster.node import Node

POLL_SECONDS = 0.2
GRACE_SECONDS = 15
"""For a command whose Ray has died."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Every node needs the same secret in RAY_AUTH_TOKEN. Exit codes: the command's, else 0, 1 or 2."
    role = parser.add_mutually_exclusive_group(required=True)
    role.add_argument("--head", action="store_true", help="start a cluster")
    role.add_argument("--join", metavar="HOST:PORT", help="join the cluster whose head is there")
    role.add_argument("--check", action="store_true", help="exit 0 if a node runs here and its head answers")
    add, port = parser.add_argument, _whole(1, 65535)
    add("--ip", metavar="HOST", help="where other nodes reach this one (default: loopback; with --join, found)")
    add("--cpus", type=_whole(0), metavar="N", help="how many workers it holds (default: its cores)")
    add("--port", type=port, metavar="PORT", help="the head's port (default: 6379)")
    add("--jobs-port", type=port, metavar="PORT", help="have the head take `ray job submit` there, usually 8265")
    add("--min-cpus", type=_whole(0), default=0, metavar="N", help="start COMMAND once the cluster has so many")
    add("--wait", type=_whole(0), default=300, metavar="S", help="for the head, and for those CPUs (default: 300)")
    add("--temp-dir", type=Path, metavar="DIR", help="keep Ray's logs there; a short path (default: remove them)")
    add("words", nargs="*", metavar="COMMAND", help="after --: run this with RAY_ADDRESS set, and end with it")


def run(args: argparse.Namespace) -> int:
    from arrowlp_master.cluster.node import NodeFailure, NodeSettings, is_healthy, running_node

    if args.check:
        if is_healthy():
            return exit_codes.OK
        note("no node runs here, or its head does not answer")
        return exit_codes.FAILED
    if args.join is not None and (args.port or args.jobs_port):
        raise InputError("--port and --jobs-port are the head's, so they cannot go with --join")
    settings = NodeSettings(
        join=args.join,
        ip=args.ip,
        port=args.port or NodeSettings.port,
        cpus=args.cpus,
        jobs_port=args.jobs_port,
        patience=args.wait,
        folder=args.temp_dir,
    )
    try:
        with Interrupts() as interrupts, ExitStack() as stack:
            with interrupts.at_once():
                node = stack.enter_context(running_node(settings))
                note(f"Node {node.ip} is up with {count(node.cpus, 'CPU')}. The cluster's address is {node.address}")
                _wait_for_cpus(node, args.min_cpus, args.wait)
            if args.words:
                return _run_command(node, args.words, interrupts.stop)
            while not interrupts.stop.wait(POLL_SECONDS):
                node.require_alive()
            return exit_codes.OK
    except NodeFailure as failure:
        note(*f"error: {failure}".splitlines())
        return exit_codes.FAILED


def _wait_for_cpus(node: Node, wanted: int, seconds: float) -> None:
    if wanted <= node.cpus:
        return
    from arrowlp_master.cluster import ray_session

    deadline = time.monotonic() + seconds
    with ray_session(node.address):
        import ray  # only now: the session sets what Ray reads on import

        while (present := int(ray.cluster_resources().get("CPU", 0))) < wanted:
            node.require_alive()
            if time.monotonic() > deadline:
                note(f"warning: after {seconds:g} seconds the cluster has {present} of {wanted} CPUs; going on")
                return
            time.sleep(POLL_SECONDS)


def _run_command(node: Node, words: list[str], stop: threading.Event) -> int:
    """A signal goes to the command first, so that it can wind down while its Ray is still there."""
    try:
        command = subprocess.Popen(words, env=os.environ | node.client_environment())
    except OSError as error:
        raise InputError(f"cannot run {words[0]}: {error.strerror}") from None
    try:
        while command.poll() is None and not stop.wait(POLL_SECONDS):
            node.require_alive()
    finally:
        command.terminate()
        with suppress(subprocess.TimeoutExpired):
            command.wait(None if node.process.poll() is None else GRACE_SECONDS)
        command.kill()
    code = command.wait()
    return code if code >= 0 else 128 - code


def _whole(least: int, most: int = 10**6) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most:,}, not {text!r}")
        return int(text)

    return parse
