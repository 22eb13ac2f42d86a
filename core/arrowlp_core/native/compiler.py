"""`python -m arrowlp_core.native.compiler MODULE...` compiles these libraries into the cache, unless they are there."""

import fcntl
import importlib
import sys

from llvmlite import binding

from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.native.library import Library, target_machine


def machine_code(module: str) -> bytes:
    """An object file with a function for each entry, under its own name."""
    from arrowlp_core.native.kernels import compiled

    machine = target_machine()
    linked = binding.parse_assembly("")
    for entry in importlib.import_module(module).ENTRIES:
        result = compiled(entry)
        code = binding.parse_assembly(result.library.get_llvm_str())
        exported = code.get_function(result.fndesc.mangled_name)
        exported.name, exported.linkage = entry.__name__, "external"
        linked.triple, linked.data_layout = code.triple, code.data_layout
        linked.link_in(code)
    # Numba's own helpers are absent where the code is loaded, and LLVM ends a process that lacks a symbol.
    if lacking := [f.name for f in linked.functions if f.is_declaration and f.name.startswith(("numba", "NRT", "Py"))]:
        raise TypeError(f"the kernels of {module} need Numba at run time: {', '.join(lacking)}")
    return bytes(machine.emit_object(linked))


def compile_into_cache(library: Library) -> None:
    """Of several processes that want the same library, one compiles and the others wait."""
    if (path := library.writable_path()) is None:
        return
    with path.with_suffix(".lock").open("ab") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            code = machine_code(library.module)
            with atomic_write(path) as file:
                file.write(library.sealed(code))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        compile_into_cache(Library(name))
