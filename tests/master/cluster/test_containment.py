import importlib.util
import shutil
from pathlib import Path

import pytest

from arrowlp_core.errors import InputError
from arrowlp_master.cluster.containment import RELIED_ON, require_names


@pytest.mark.parametrize(("file", "name"), [(file, name) for file, names in RELIED_ON.items() for name in names])
def test_a_ray_that_lacks_a_name_is_refused(tmp_path, file, name):
    for each in RELIED_ON:
        (tmp_path / each).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(Path(importlib.util.find_spec("ray").origin).parent / each, tmp_path / each)
    require_names(tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(name, f"{name}_2"))
    with pytest.raises(InputError, match=f"no {name} in ray/{file}"):
        require_names(tmp_path)
    (tmp_path / file).unlink()
    with pytest.raises(InputError, match=f"in ray/{file}"):
        require_names(tmp_path)
