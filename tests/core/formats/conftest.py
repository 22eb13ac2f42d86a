import pytest

from arrowlp_core.formats import crew, text
from arrowlp_core.formats.reading import read


@pytest.fixture
def read_text(tmp_path):
    """Read a model, and perhaps its .dec, from text or bytes."""

    def read_text(content, name="plan.mps", blocks=None, **options):
        for path, given in ((tmp_path / name, content), (tmp_path / "plan.dec", blocks)):
            if given is not None:
                path.write_bytes(given.encode() if isinstance(given, str) else given)
        return read(tmp_path / name, **options)

    return read_text


@pytest.fixture(params=[text.BLOCK, 16], ids=["whole", "line by line"])
def any_block_size(request, monkeypatch):
    """A large file is read in pieces, by several threads. With tiny ones, a small file has a seam everywhere."""
    monkeypatch.setattr(text, "BLOCK", request.param)
    if request.param == 16:
        monkeypatch.setattr(crew, "WORTHWHILE_BYTES", 0)
