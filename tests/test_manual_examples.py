"""The examples of the README and the manual that are no doctests: commands and scripts."""

import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from itertools import takewhile
from pathlib import Path

import pytest

from grbalgos.cli import main

ROOT = Path(__file__).parents[1]
PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
# These install, serve, test, measure, or need MPI.
NOT_RUN = (
    "pip ",
    "jupyter ",
    "pytest",
    ".ci/run",
    "python -m tests.",
    "python -m benchmarks",
    "mpirun ",
)


def blocks(page):
    return re.findall(r"^ *```(.*)\n((?s:.*?))^ *```$", PAGES[page], re.MULTILINE)


def commands(language, text):
    """Those of a block that run, each with the output that is shown, or None."""
    text, found = text.replace("\\\n", ""), []
    if language == "sh":
        found = [(part.strip(), None) for part in re.split("&&|\n", text.strip())]
    elif language == "console":
        found = [part.split("\n", 1) for part in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]
    return [(line, shown) for line, shown in found if not line.startswith(NOT_RUN)]


def output_of(line):
    """Both streams, as a terminal shows them."""
    words = shlex.split(line, comments=True)
    if words[0] == "grbalgos":
        with redirect_stdout(io.StringIO()) as both, redirect_stderr(both):
            assert main(words[1:]) == 0, both.getvalue()
        return both.getvalue()
    settings = dict(word.split("=", 1) for word in takewhile(lambda word: "=" in word, words))
    program, *arguments = words[len(settings) :]
    assert program == "python", f"no way to run: {line}"
    return subprocess.check_output(
        [sys.executable, *arguments], env=os.environ | settings, stderr=subprocess.STDOUT, text=True
    )


@pytest.fixture
def _clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("_clone")
@pytest.mark.parametrize("page", [p for p in PAGES if any(commands(*b) for b in blocks(p))])
def test_commands_run_and_print_what_is_shown(page):
    names, waiting = {}, []
    for language, text in blocks(page):
        if language == "pycon":  # it may write a file that a later command reads
            waiting += doctest.DocTestParser().get_examples(text)
        for line, shown in commands(language, text):
            while waiting:
                exec(waiting.pop(0).source, names)
            printed = output_of(line)
            assert shown is None or printed == shown, line


@pytest.mark.slow
@pytest.mark.usefixtures("_clone")
@pytest.mark.parametrize("page", [page for page in PAGES if "python" in dict(blocks(page))])
def test_scripts_run(page):
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)


def test_no_example_is_of_a_kind_that_does_not_run():
    for page, text in PAGES.items():
        assert set(dict(blocks(page))) <= {"pycon", "python", "sh", "console", "text"}, page
        assert text.count("```") == 2 * len(blocks(page)), f"{page} has a block that is not seen"
        assert "+SKIP" not in text, page


def test_installs_name_extras_that_exist():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    named = re.findall(r'pip install "\.\[(.*?)\]"', "".join(PAGES.values()))
    assert "notebooks" in named
    assert set(",".join(named).split(",")) <= set(project["optional-dependencies"])
