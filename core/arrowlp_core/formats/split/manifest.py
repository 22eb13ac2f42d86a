"""manifest.json: the sizes and checksums of all else in a split folder."""

import hashlib
from pathlib import Path
from typing import Annotated, Self

import orjson
from pydantic import BaseModel, Field, ValidationError, model_validator

from arrowlp_core.errors import InputError
from arrowlp_core.formats.result_json import decode
from arrowlp_core.formats.split.files import MANIFEST, damaged, unreadable

FORMAT = 1

Count = Annotated[int, Field(ge=0, lt=2**31, strict=True)]
Checksum = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class MatrixEntry(BaseModel):
    nonzeros: Count
    sha256: Checksum


class BorderEntry(BaseModel):
    columns: Count
    rows: Count
    linking_rows: Count
    matrix: Count
    sha256: Checksum


class BlockEntry(BaseModel):
    columns: Annotated[Count, Field(gt=0)]
    rows: Count
    own: Count
    linked: Count
    usage: Count
    sha256: Checksum


class Source(BaseModel):
    """The model that the folder was split from."""

    read_options: dict[str, bool | int | None] = {}
    digest: str | None = None
    content: Checksum | None = None
    """The folder's own hash when it was written. The digest holds only as long as that does."""


class Manifest(BaseModel):
    format: int = FORMAT
    name: str = ""
    maximize: Annotated[bool, Field(strict=True)] = False
    offset: Annotated[float, Field(allow_inf_nan=False)] = 0.0
    source: Source = Source()
    order: dict[str, Checksum] = {}
    border: BorderEntry
    matrices: list[MatrixEntry]
    blocks: list[BlockEntry]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.border.linking_rows > self.border.rows:
            raise ValueError("the border has more linking rows than rows")
        last = max([self.border.matrix, *(max(block.own, block.linked, block.usage) for block in self.blocks)])
        if last >= len(self.matrices):
            raise ValueError(f"it uses matrix {last}, which it does not list")
        return self

    def content(self) -> str:
        """A hash of the LP's numbers, by way of the files' checksums."""
        sha = hashlib.sha256(orjson.dumps([self.maximize, self.offset + 0.0, sorted(self.order.items())]))
        for entry in (self.border, *self.matrices, *self.blocks):
            sha.update(orjson.dumps(list(vars(entry).values())))
        return sha.hexdigest()

    def digest(self) -> str:
        """The source's, so that a result serves the folder and the file that it was split from alike."""
        content = self.content()
        return self.source.digest if self.source.digest and self.source.content == content else f"sha256:{content}"


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        begun = (folder / "blocks").is_dir()
        more = ", or its writing was cut short" if begun else ". Name a model's own file instead"
        raise InputError(f"{folder} has no {MANIFEST}: it is not a split folder{more}") from None
    except OSError as error:
        raise unreadable(path, error) from None
    try:
        fields = decode(content)
    except InputError as error:
        raise damaged(path, str(error)) from None
    version = fields.get("format") if isinstance(fields, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f'{path} is not the manifest of a split folder: it has no "format" version')
    if version > FORMAT:
        raise InputError(f"{path} has format {version}, and this arrowlp reads format {FORMAT}: upgrade arrowlp")
    try:
        return Manifest.model_validate(fields)
    except ValidationError as invalid:
        first = invalid.errors(include_input=False)[0]
        place, cause = ".".join(map(str, first["loc"])), first["msg"].removeprefix("Value error, ")
        raise damaged(path, f"{place}: {cause[0].lower()}{cause[1:]}" if place else cause) from None
