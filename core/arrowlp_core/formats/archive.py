"""A .zip of one model with its companions. Its files are read in place, and never written to disk."""

import io
import zipfile
from pathlib import Path

from arrowlp_core.errors import InputError
from arrowlp_core.formats.companions import MODEL_SUFFIXES, stem_and_suffix
from arrowlp_core.formats.packing import DAMAGE
from arrowlp_core.formats.text import Source, quoted

_ENCRYPTED = 0x1
# zipfile unpacks the other methods with no bound on memory.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Archive:
    def __init__(self, source: Source, file: io.BufferedIOBase) -> None:
        self._source = source
        try:
            self._zip = zipfile.ZipFile(file)
        except (*DAMAGE, OSError, ValueError, NotImplementedError) as error:
            if isinstance(error, InputError):
                raise
            raise source.error(None, f"the zip is damaged or cut short ({error})") from None
        self._members = {
            Path(source.path, *parts): member
            for member in self._zip.infolist()
            if (parts := [part for part in member.filename.replace("\\", "/").split("/") if part not in ("", ".")])
            and not member.is_dir()
            and parts[0] != "__MACOSX"
            and not parts[-1].startswith(".")
        }
        self.paths = list(self._members)
        """Of its files, as if the archive were a folder."""

    def model(self) -> Path:
        models = [path for path in self.paths if stem_and_suffix(path.name)[1] in MODEL_SUFFIXES]
        models = [path for path in models if stem_and_suffix(path.name)[1] == ".smps"] or models
        if len(models) > 1:
            first, second = (quoted(self._members[path].filename) for path in models[:2])
            raise self._source.error(None, f"it holds the models {first} and {second}. Zip one model, or unpack it")
        if not models and len(self.paths) != 1:
            if any(path.name == "status.npy" for path in self.paths):
                raise InputError(f"{self._source.path} looks like a result, not a model")
            raise self._source.error(None, f"it holds no model: no name in it ends in {', '.join(MODEL_SUFFIXES)}")
        return (models or self.paths)[0]

    def source(self, path: Path) -> Source:
        if path not in self._members:
            raise InputError(f"cannot read {path}: the zip holds no such file")
        member = self._members[path]
        source = _Member(path, self._source, self._zip, member)
        if member.flag_bits & _ENCRYPTED:
            raise source.error(None, "it is locked with a password. Unpack it first")
        if member.compress_type not in _METHODS:
            method = zipfile.compressor_names.get(member.compress_type, "an unknown method")  # type: ignore[attr-defined]
            raise source.error(None, f"it is zipped with {method}, and only deflate is read. Unpack it first")
        source.require_size(member.file_size, source.stored_size)
        return source


class _Member(Source):
    def __init__(self, path: Path, holder: Source, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        super().__init__(path, holder.limits)
        self._archive, self._member = archive, member
        # A zip may state any size for a member, but cannot hold more than it has.
        self._stored = min(member.compress_size, archive.start_dir)

    @property
    def stored_size(self) -> int:
        return self._stored

    def open(self) -> io.BufferedReader:
        try:
            return io.BufferedReader(self._archive.open(self._member))  # type: ignore[arg-type]
        except (ValueError, NotImplementedError) as error:
            raise zipfile.BadZipFile(error) from None

    def _taken(self, file: io.BufferedReader) -> int:
        return self._stored
