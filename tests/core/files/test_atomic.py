import os

import pytest

from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write, require_writable


def test_the_old_content_stays_until_the_new_is_whole(tmp_path):
    path = tmp_path / "plan"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"half")
        file.flush()
        raise KeyboardInterrupt
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_are_kept(tmp_path):
    target, link = tmp_path / ("n" * 255), tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    with atomic_write(link) as file:
        file.write(b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)


def test_checking_a_path_leaves_nothing(tmp_path):
    require_writable(tmp_path / "plan")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "cause"),
    [("no/plan", "does not exist"), (".", "is a folder"), ("pipe", "not a regular file"), ("n" * 300, "too long")],
)
def test_a_path_that_cannot_be_written_is_refused(tmp_path, name, cause):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match=cause):
        require_writable(tmp_path / name)
