"""An .smps file, which names the core, time and stoch files of a stochastic program, one on each line."""

from pathlib import Path

from arrowlp_core.formats.companions import SUFFIXES, stem_and_suffix
from arrowlp_core.formats.text import Source, quoted

_KINDS = ("model", "time", "stoch")


def listed_files(source: Source) -> dict[str, Path]:
    """Under the names of `read`'s arguments. Their suffixes tell them apart, or else their order."""
    names: list[str] = []
    for line, text in source.lines():
        if (name := text.strip()) and not name.startswith(("*", "#")):
            if len(names) == len(_KINDS):
                raise source.error(line, f"{quoted(name)} is one too many: list the core, time and stoch files")
            names.append(name)
    if len(names) == 1:
        names = names[0].split()
    if len(names) != len(_KINDS):
        raise source.error(None, "an .smps file must list three files, one on each line: core, time and stoch")
    by_suffix = {
        next((kind for kind in _KINDS[1:] if stem_and_suffix(name)[1] in SUFFIXES[kind]), "model"): name
        for name in names
    }
    listed = by_suffix if len(by_suffix) == len(_KINDS) else dict(zip(_KINDS, names, strict=True))
    return {kind: Path(source.path).parent / listed[kind].replace("\\", "/") for kind in _KINDS}
