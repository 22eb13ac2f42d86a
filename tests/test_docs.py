"""The examples in the manual run: those of a page in order, in an empty folder.

`<!-- not run -->` above a fence exempts a block. So does anything in it that needs a server or another program.
"""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from tests.commands import arrowlp

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^(<!-- not run -->\n+)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NEEDS_A_SERVER = re.compile(r"arrowlp (serve|submit|node)|Client\(|--address|address=|://|ray\.init")


def commands(text):
    """The words of each command, or None unless all are plain calls of arrowlp."""
    lines = [line for line in re.sub(r"(?m)(^|\s)#.*", "", text).replace("\\\n", " ").splitlines() if line.strip()]
    plain = all(re.fullmatch(r"arrowlp [^|<>&;$*]*", line) for line in lines)
    return [shlex.split(line)[1:] for line in lines] if plain else None


def runnable_blocks(page):
    text = page.read_text()
    for match in FENCE.finditer(text):
        exempt, language, code = match.groups()
        if exempt or NEEDS_A_SERVER.search(code):
            continue
        if language == "python":
            yield language, "\n" * text.count("\n", 0, match.start(3)) + code  # so that errors name the page's line
        elif language in ("sh", "bash") and commands(code):
            yield language, code


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", page.read_text()))
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.fixture(autouse=True)
def empty_folder(ray_cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if any(runnable_blocks(page))], ids=lambda page: page.name)
def test_a_page_runs(page):
    namespace = {"__name__": "__main__"}
    for language, code in runnable_blocks(page):
        if language == "python":
            exec(compile(code, str(page), "exec"), namespace)
            continue
        for words in commands(code):
            outcome = arrowlp(*words)
            assert outcome.code == 0, f"arrowlp {shlex.join(words)}\n{outcome.out}{outcome.err}"


@pytest.mark.parametrize("script", ["from_arrays.py", "carbon_price.py"])
def test_an_example_script_runs(script, capsys):
    runpy.run_path(str(ROOT / "examples" / script), run_name="__main__")
    assert "optimal" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_within_the_repository_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", FENCE.sub("", page.read_text())):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
