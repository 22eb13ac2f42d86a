"""Stands in for a Ray worker: asks the fork server (forking.py) for the real one, and lives as long as that does."""

import marshal
import os
import socket
import sys

if __name__ == "__main__":
    # That flag is for Ray's script that sets up a runtime_env, which is skipped.
    worker = [argument for argument in sys.argv[2:] if not argument.startswith("--language=")]
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(sys.argv[1])
            server.sendall(marshal.dumps((worker, dict(os.environ))))
            server.shutdown(socket.SHUT_WR)
            forked = server.recv(1)
        except OSError:
            forked = b""
        if not forked:
            os.execv(sys.executable, [sys.executable, *worker])
        server.recv(1)
