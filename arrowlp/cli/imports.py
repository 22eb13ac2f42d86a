"""A command's start is much of a small solve."""

import importlib.util
import sys

_UNUSED = "f2py", "testing"


def defer_unused_parts_of_numpy() -> None:
    """SciPy touches each of NumPy's attributes, and so would spend a tenth of a second on importing these."""
    import numpy as np

    for name in _UNUSED:
        if f"numpy.{name}" not in sys.modules and (spec := importlib.util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            loader.exec_module(module)
            setattr(np, name, module)
