"""The dashboard's modules as one script: a report may load nothing, and the served page starts sooner.

It knows only the forms that those modules use: `import { a, b } from "./name.js";`, and `export` before a function,
class or constant.
"""

import re
from pathlib import Path

_IMPORT = re.compile(r'^import (\{[\w,\s]+\}) from "([\w./]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async function|function|class|const) (\w+))", re.MULTILINE)


def bundle(entry: Path) -> str:
    """Each module becomes a function that is called once, after those of its imports."""
    wrapped: dict[str, str] = {}

    def add(path: Path) -> str:
        name = f"{path.resolve().parent.name}_{path.stem}"
        if name not in wrapped:
            source = path.read_text(encoding="utf-8")
            body = _IMPORT.sub(lambda found: f"const {found[1]} = {add(path.parent / found[2])};", source)
            exports = ", ".join(_EXPORT.findall(source))
            wrapped[name] = f"const {name} = (() => {{\n{_EXPORT.sub('', body)}return {{ {exports} }};\n}})();"
        return name

    add(entry)
    return "\n".join(wrapped.values())
