"""A result as strict JSON."""

import itertools
import json
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np
import orjson

from arrowlp_core.errors import InputError
from arrowlp_core.files.spill import release
from arrowlp_core.formats.result_fields import VECTORS, plain
from arrowlp_core.model.names import RepeatedNames

CHUNK = 1 << 16


def dump(fields: dict[str, Any], file: BinaryIO) -> None:
    """A line for each field, so that `head` shows the figures."""
    for position, (name, value) in enumerate(fields.items()):
        file.write(b'%s"%s": ' % (b",\n " if position else b"{", name.encode()))
        if name in VECTORS:
            for inner, (key, items) in enumerate(value.items()):
                file.write(b'%s\n  "%s": ' % (b"," if inner else b"{", key.encode()))
                file.writelines([b"null"] if items is None else encode_list(items))
            file.write(b"}")
        else:
            file.write(encode(value))
    file.write(b"}\n")


def load(file: BinaryIO) -> Any:
    return decode(file.read())


def encode(value: Any) -> bytes:
    try:
        return orjson.dumps(value, default=plain, option=orjson.OPT_SERIALIZE_NUMPY)
    except orjson.JSONEncodeError:  # a lone surrogate, or an integer beyond 64 bits
        return json.dumps(plain(value), allow_nan=False).encode()


def encode_list(items: Iterable[Any]) -> Iterator[bytes]:
    """In pieces: the text of millions of entries is never held at once."""
    yield b"["
    texts = _repeated(items) if isinstance(items, RepeatedNames) else (encode(each)[1:-1] for each in chunks(items))
    for position, text in enumerate(texts):
        yield (b"," if position else b"") + text
    yield b"]"


def _repeated(names: RepeatedNames) -> Iterator[bytes]:
    """Each list of stems is encoded once, which spares making millions of strings."""
    encoded: dict[int, list[bytes]] = {}
    texts, count = list[bytes](), 0
    for stems, suffix in names.runs():
        if stems:
            if id(stems) not in encoded:
                encoded[id(stems)] = [encode(stem)[:-1] for stem in stems]
            end, count = encode(suffix)[1:], count + len(stems)
            texts.append((end + b",").join(encoded[id(stems)]) + end)
        if count >= CHUNK:
            yield b",".join(texts)
            texts, count = [], 0
    if texts:
        yield b",".join(texts)


def chunks(items: Iterable[Any]) -> Iterator[Any]:
    if isinstance(items, np.ndarray):
        return _array_chunks(items)
    remaining = iter(items)
    return iter(lambda: list(itertools.islice(remaining, CHUNK)), [])


def _array_chunks(array: Any) -> Iterator[Any]:
    for start in range(0, len(array), CHUNK):
        yield np.ascontiguousarray(array[start : start + CHUNK])
        release(array)


def decode(text: bytes | str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        pass
    try:
        return json.loads(text)  # slower, but takes a byte order mark, UTF-16 and NaN
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not JSON, or it was cut short: {cause}") from None
    except (ValueError, RecursionError):
        raise InputError("this is not JSON") from None
