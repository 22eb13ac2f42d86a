import importlib
import sys

import pytest


@pytest.mark.parametrize("library", ["linopy", "pypsa", "pyomo", "pulp"])
def test_a_missing_library_is_named(library, monkeypatch):
    for name in [library, *(name for name in sys.modules if name.startswith(f"{library}."))]:
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, f"arrowlp.bridges.{library}", raising=False)
    with pytest.raises(ModuleNotFoundError, match=f"pip install {library}$"):
        importlib.import_module(f"arrowlp.bridges.{library}")
