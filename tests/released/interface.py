"""What programs can rely on, a line for each name, argument, flag and route.

`python -m tests.released.interface` adds today's lines to the record. Run it at a release.
"""

import argparse
import dataclasses
import importlib
import inspect
import tempfile
from pathlib import Path

import arrowlp
from arrowlp import cli

RECORD = Path(__file__).with_name("interface.txt")
MODULES = ("certificates", "bridges.linopy", "bridges.pulp", "bridges.pyomo", "bridges.pypsa")
REQUIRED = " is required"


def python_lines():
    for name in arrowlp.__all__:
        yield from _described(f"arrowlp.{name}", getattr(arrowlp, name))
    for module in (importlib.import_module(f"arrowlp.{name}") for name in MODULES):
        own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        for name in filter(_is_public, getattr(module, "__all__", own)):
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))


def command_lines():
    for command in cli.COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"arrowlp.cli.{command}").add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"arrowlp {command} {flag}"
                yield from (f"arrowlp {command} {flag} {choice}" for choice in action.choices or ())
                if action.required:
                    yield f"arrowlp {command} {flag}{REQUIRED}"


def route_lines(openapi):
    for path, operations in openapi["paths"].items():
        for verb, operation in operations.items():
            yield (route := f"{verb.upper()} {path}")
            for parameter in operation.get("parameters", ()):
                yield f"{route} {parameter['name']}"
                if parameter.get("required"):
                    yield f"{route} {parameter['name']}{REQUIRED}"
    for name, schema in openapi["components"]["schemas"].items():
        for field, described in schema.get("properties", {}).items():
            yield f"JSON {name}.{field}"
            yield from (f"JSON {name}.{field} {choice}" for choice in described.get("enum", ()))


def _is_public(name):
    return not name.startswith("_")


def _described(path, value):
    yield path
    if inspect.isclass(value):
        ours = [base for base in value.__mro__ if base.__module__.startswith("arrowlp")]
        names = {name for base in ours for name in (*vars(base), *vars(base).get("__annotations__", ()))}
        if dataclasses.is_dataclass(value):
            names |= {field.name for field in dataclasses.fields(value)}
        for name in filter(_is_public, names):
            member = getattr(value, name, None)
            yield from _described(f"{path}.{name}", member if inspect.isroutine(member) else None)
        if not any("__init__" in vars(base) for base in ours):
            return
    if callable(value):
        for position, parameter in enumerate(inspect.signature(value).parameters.values()):
            yield (argument := f"{path}({parameter.name})")
            if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
                yield f"{argument} at {position}"
            if parameter.default is parameter.empty and "VAR" not in parameter.kind.name:
                yield argument + REQUIRED


def offered(served):
    return {*python_lines(), *command_lines(), *route_lines(served.http.get("/openapi.json").json())}


def recorded():
    return set(RECORD.read_text().splitlines())


if __name__ == "__main__":
    from tests.served import Served

    RECORD.touch()
    with tempfile.TemporaryDirectory() as folder, Served(folder, "--max-running", "0") as service:
        RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | offered(service))))
