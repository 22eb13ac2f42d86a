"""Finding a library's machine code in the cache, loading it, and having it compiled where it is missing."""

import ctypes
import fcntl
import functools
import hashlib
import importlib.util
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from arrowlp_core.deadline import check_stop
from arrowlp_core.native.structs import Struct

POLL_SECONDS = 0.1
# Numba's convention: where the result goes, where an exception would go, and then the arguments.
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_SEAL_BYTES = hashlib.sha256().digest_size
_loading = threading.RLock()


def target_machine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(*processor(), opt=3, reloc="static", codemodel="jitdefault", jit=True)


@functools.cache
def processor() -> tuple[str, str]:
    from llvmlite import binding

    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell the features of some processors
        return binding.get_host_cpu_name(), ""


class Library:
    """`module` has the `ENTRIES`. All the source that they use must lie in its folder."""

    def __init__(self, module: str) -> None:
        self.module = module
        self._engine: Any = None
        self._entries: dict[str, Callable[..., int]] = {}
        self._compiler: subprocess.Popen[bytes] | None = None

    def __call__(self, entry: str, struct: Struct) -> None:
        """Other threads run meanwhile."""
        if entry not in self._entries:
            self.wait(check_stop)
            with _loading:
                self._entries[entry] = _ENTRY(self._engine.get_function_address(entry))
        unused = (ctypes.c_void_p * 2)()
        self._entries[entry](unused, unused, struct.address)

    @property
    def is_loaded(self) -> bool:
        return self._engine is not None

    def is_ready(self) -> bool:
        """Loads it from the cache if it can, and never compiles."""
        with _loading:
            for path in self._paths() if self._engine is None else ():
                with suppress(OSError):
                    content = path.read_bytes()
                    if self.sealed(code := content[_SEAL_BYTES:]) == content:
                        self._load(code)
                        break
                    path.unlink()
            return self._engine is not None

    def is_compiling(self) -> bool:
        """Whether some process is at work on it, so that waiting makes sense."""
        if self._compiler is not None and self._compiler.poll() is None:
            return True
        path = self.writable_path()
        try:
            with open(path.with_suffix(".lock") if path else os.devnull, "rb") as lock:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return False

    def compile_in_background(self, *then: "Library") -> None:
        """The compiler outlives this process if it must, or a machine with only short solves would never be done."""
        with _loading:
            if missing := [library for library in (self, *then) if library._awaits_compiler()]:
                compiler = subprocess.Popen(
                    [sys.executable, "-P", "-m", f"{__package__}.compiler", *(library.module for library in missing)],
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(os.path.isabs, sys.path))},
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    process_group=0,
                )
                threading.Thread(target=compiler.wait, daemon=True).start()
                for library in missing:
                    library._compiler = compiler

    def _awaits_compiler(self) -> bool:
        return self._compiler is None and not self.is_ready() and bool(self.writable_path()) and not self.is_compiling()

    def wait(self, give_up: Callable[[], object] = bool) -> bool:
        """Until it is loaded. Where no cache can hold it, this process compiles it for itself."""
        self.compile_in_background()
        while not self.is_ready():
            if give_up():
                return False
            if self.is_compiling():
                threading.Event().wait(POLL_SECONDS)
                continue
            from arrowlp_core.native.compiler import machine_code

            with _loading:
                if not self.is_ready():
                    self._load(machine_code(self.module))
        return True

    def writable_path(self) -> Path | None:
        for path in self._paths():
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                if os.access(path.parent, os.W_OK):
                    return path
        return None

    @staticmethod
    def sealed(code: bytes) -> bytes:
        """With its hash in front, since damaged machine code must never run."""
        return hashlib.sha256(code).digest() + code

    def _paths(self) -> Iterator[Path]:
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            yield Path(chosen, self._file_name)
        else:
            yield self._folder / "__pycache__" / self._file_name
            if (home := Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))).is_absolute():
                yield home / "arrowlp" / self._file_name
        with suppress(OSError):
            (private := Path(tempfile.gettempdir(), f"arrowlp-code-{os.getuid()}")).mkdir(0o700, exist_ok=True)
            # Whoever else could write there could have their code run.
            if (status := private.lstat()).st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private / self._file_name

    @functools.cached_property
    def _folder(self) -> Path:
        spec = importlib.util.find_spec(self.module)
        assert spec is not None and spec.origin is not None
        return Path(spec.origin).parent

    @functools.cached_property
    def _file_name(self) -> str:
        import llvmlite

        sources = [*sorted(self._folder.glob("*.py")), *sorted(Path(__file__).parent.glob("*.py"))]
        key = b"".join(map(Path.read_bytes, sources)) + repr((llvmlite.__version__, processor())).encode()
        return f"{self.module}-{hashlib.sha256(key).hexdigest()[:20]}.code"

    def _load(self, code: bytes) -> None:
        from llvmlite import binding

        engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
        engine.add_object_file(binding.ObjectFileRef.from_data(code))
        engine.finalize_object()
        self._engine = engine
