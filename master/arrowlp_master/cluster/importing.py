"""Importing Ray, which is most of what it costs to start."""

import gc
import importlib
import sys
from contextlib import suppress
from types import ModuleType
from typing import Any


class _Deferred(ModuleType):
    """Stands in for a module, and imports it on first use."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__path__":  # the import system's own questions
            raise AttributeError(name)
        self.withdraw()
        return getattr(importlib.import_module(self.__name__), name)

    def withdraw(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]


def import_ray() -> None:
    """Without collecting garbage, of which imports make little, and without an HTTP client that we never call."""
    collecting, requests = gc.isenabled(), _Deferred("requests")
    gc.disable()
    sys.modules.setdefault("requests", requests)
    try:
        importlib.import_module("ray")
        with suppress(ImportError):
            importlib.import_module("ray._common.usage.usage_lib")  # else connecting would, and the client with it
    finally:
        requests.withdraw()
        if collecting:
            gc.enable()
