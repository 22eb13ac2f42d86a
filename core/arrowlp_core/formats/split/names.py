"""Names in pages, of which one at a time is in memory."""

import gzip
import itertools
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from arrowlp_core.errors import InputError
from arrowlp_core.formats.result_json import decode, encode
from arrowlp_core.formats.split.files import damaged, unreadable
from arrowlp_core.model.names import LazyNames

PAGE = 65536


def page_path(folder: Path, axis: str, number: int) -> Path:
    return folder / "names" / f"{axis}-{number}.json.gz"


class PageWriter:
    def __init__(self, folder: Path, axis: str) -> None:
        self._folder, self._axis, self._pages = folder, axis, 0
        self._page: list[str] = []

    def extend(self, names: Iterable[str]) -> None:
        remaining = iter(names)
        while True:
            self._page += itertools.islice(remaining, PAGE - len(self._page))
            if len(self._page) < PAGE:
                return
            self.flush()

    def flush(self) -> None:
        if self._page:
            path = page_path(self._folder, self._axis, self._pages)
            path.write_bytes(gzip.compress(encode(self._page), compresslevel=1, mtime=0))
            self._page, self._pages = [], self._pages + 1


class PagedNames(LazyNames):
    def __init__(self, folder: Path, axis: str, count: int) -> None:
        self._folder, self._axis, self._count = folder, axis, count
        self._held: tuple[int, list[str]] = (-1, [])

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(map(self._read, range(len(self.paths()))))

    def name(self, index: int) -> str:
        number, place = divmod(index, PAGE)
        held = self._held
        if held[0] != number:
            held = self._held = number, self._read(number)
        return held[1][place]

    def paths(self) -> list[Path]:
        return [page_path(self._folder, self._axis, number) for number in range(-(-self._count // PAGE))]

    def _read(self, number: int) -> list[str]:
        path, expected = page_path(self._folder, self._axis, number), min(PAGE, self._count - number * PAGE)
        try:
            names = decode(gzip.decompress(path.read_bytes()))
        except (gzip.BadGzipFile, EOFError, zlib.error, InputError) as error:
            raise damaged(path, str(error)) from None
        except OSError as error:
            raise unreadable(path, error) from None
        if not isinstance(names, list) or len(names) != expected or set(map(type, names)) != {str}:
            raise damaged(path, f"it must hold a list of {expected:,} names")
        return names
