"""A multipart form, written to a job's folder as it comes. The service alone names the files."""

import contextlib
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from arrowlp_core.formats.companions import stem_and_suffix
from arrowlp_service.contract.api_errors import ApiError
from arrowlp_service.contract.schemas import JobOptions
from arrowlp_service.contract.submissions import NAME_LENGTH, Intake, Source, parse
from arrowlp_service.settings import Settings
from arrowlp_service.storage.store import sync

FILE_PARTS, TEXT_PARTS = ("model", "dec", "time", "stoch", "warm_start"), ("options", "name")
TEXT_BYTES = 64 << 10
_COMPANIONS = {"dec": "blocks.dec", "time": "model.tim", "stoch": "model.sto", "warm_start": "warm-start.json"}


class _Part:
    def __init__(self, field: str, filename: str, file: BinaryIO | None) -> None:
        self.field, self.filename, self.file = field, filename, file
        self.size, self.text, self.sha = 0, bytearray(), hashlib.sha256()

    def is_a_files_name(self) -> bool:
        """What curl sends in a file's place when the @ is left out."""
        return not self.filename and re.fullmatch(rb"[^\n{]+", self.text) is not None and self.size <= TEXT_BYTES


class Upload:
    """Its methods wait for the disk, so they belong in a thread."""

    def __init__(self, folder: Path, boundary: bytes, settings: Settings) -> None:
        self._folder, self._settings = folder, settings
        self._parts: dict[str, _Part] = {}
        self._part: _Part | None = None
        self._header, self._value, self._disposition = b"", b"", b""
        self._complete = False
        with _well_formed():
            self._parser = MultipartParser(
                boundary,
                {
                    "on_header_field": self._add_header,
                    "on_header_value": self._add_value,
                    "on_header_end": self._end_header,
                    "on_headers_finished": self._begin_part,
                    "on_part_data": self._add_data,
                    "on_end": self._end,
                },
            )

    def write(self, chunk: bytes) -> None:
        with _well_formed():
            self._parser.write(chunk)

    def close(self) -> None:
        for part in self._parts.values():
            if part.file:
                with contextlib.suppress(OSError):
                    part.file.close()

    def finish(self) -> Intake:
        if not self._complete:
            raise ApiError(400, "the multipart body ends before its last boundary")
        # A form sends an empty part with no file name for a field that was left blank.
        parts = {field: part for field, part in self._parts.items() if part.size or part.filename}
        for field in FILE_PARTS:
            if parts[field].is_a_files_name() if field in parts else field == "model":
                raise ApiError(
                    422, f"{field}: the form needs a file's content in this part. With curl: -F {field}=@FILE"
                )
        if ("time" in parts) != ("stoch" in parts):
            raise ApiError(422, "an SMPS model needs both of the parts time and stoch")
        texts = {field: bytes(parts[field].text) if field in parts else b"" for field in TEXT_PARTS}
        options = parse(JobOptions, texts["options"].strip() or b"{}", self._settings.max_json_depth, ("options",))
        files = {field: self._keep(parts[field], "time" in parts) for field in FILE_PARTS if field in parts}
        shown = {field: parts[field].filename or field for field in files}
        name = texts["name"].decode(errors="replace").strip()[:NAME_LENGTH] or shown["model"]
        content = [(field, parts[field].sha.hexdigest()) for field in files]
        fingerprint = hashlib.sha256(repr((content, options.model_dump_json(exclude_defaults=True))).encode())
        source = Source(kind="files", files=files, shown=shown, has_result="warm_start" in files)
        return Intake(name=name, options=options, source=source, fingerprint=fingerprint.hexdigest())

    def _keep(self, part: _Part, stochastic: bool) -> str:
        assert part.file is not None
        part.file.close()
        # The reader tells the other formats by their content. Nothing is ever named .smps: that would name other files.
        suffix = stem_and_suffix(part.filename)[1]
        kind = "cor" if stochastic else "lp" if suffix == ".lp" else "mps"
        if part.field == "model" and suffix == ".smps":
            raise ApiError(422, "an .smps file only lists three others. Send those as model, time and stoch, or a .zip")
        if part.field == "model" and suffix in (".cor", ".core") and not stochastic:
            raise ApiError(422, "the model is an SMPS core file, so it needs the parts time and stoch too")
        name = _COMPANIONS.get(part.field, f"model.{kind}")
        sync((self._folder / part.field).rename(self._folder / name))
        return name

    def _add_header(self, data: bytes, start: int, end: int) -> None:
        self._header += data[start:end]

    def _add_value(self, data: bytes, start: int, end: int) -> None:
        self._value += data[start:end]

    def _end_header(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._disposition = self._value
        self._header = self._value = b""

    def _begin_part(self) -> None:
        stated, self._disposition = parse_options_header(self._disposition)[1], b""
        field, filename = (stated.get(key, b"").decode(errors="replace") for key in (b"name", b"filename"))
        if field not in FILE_PARTS + TEXT_PARTS:
            raise ApiError(422, f"the form takes the parts {', '.join(FILE_PARTS + TEXT_PARTS)}, not {field[:60]!r}")
        if field in self._parts:
            raise ApiError(422, f"{field}: the form has this part twice")
        file = (self._folder / field).open("xb") if field in FILE_PARTS else None
        self._part = self._parts[field] = _Part(field, re.split(r"[/\\]", filename)[-1][-NAME_LENGTH:], file)

    def _add_data(self, data: bytes, start: int, end: int) -> None:
        part, piece = self._part, data[start:end]
        assert part is not None
        part.size += len(piece)
        if part.file is None:
            if part.size > TEXT_BYTES:
                raise ApiError(413, f"{part.field}: this part may have {TEXT_BYTES:,} bytes at most")
            part.text += piece
            return
        if not part.filename and part.size <= TEXT_BYTES:
            part.text += piece
        part.file.write(piece)
        part.sha.update(piece)

    def _end(self) -> None:
        self._complete = True


@contextlib.contextmanager
def _well_formed() -> Iterator[None]:
    try:
        yield
    except FormParserError as error:
        raise ApiError(400, f"the body is not a well-formed multipart form: {str(error)[:200]}") from None
