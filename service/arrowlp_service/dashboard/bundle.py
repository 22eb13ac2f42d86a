"""The dashboard's modules as one script, for a page that may load nothing.

It knows only the forms that the modules in `static/run` use: `import { a, b } from "./name.js";` on one line, and
`export` before a function, class or constant.
"""

import re
from pathlib import Path

_IMPORT = re.compile(r'^import (\{[\w, ]+\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async function|function|class|const) (\w+))", re.MULTILINE)


def bundle(entry: Path) -> str:
    """Each module becomes a function that is called once, after those of its imports."""
    wrapped: dict[str, str] = {}

    def add(name: str) -> None:
        if name in wrapped:
            return
        source = entry.with_stem(name).read_text(encoding="utf-8")
        for _, imported in _IMPORT.findall(source):
            add(imported)
        body = _EXPORT.sub("", _IMPORT.sub(r"const \1 = module_\2;", source))
        wrapped[name] = (
            f"const module_{name} = (() => {{\n{body}return {{ {', '.join(_EXPORT.findall(source))} }};\n}})();"
        )

    add(entry.stem)
    return "\n".join(wrapped.values())
