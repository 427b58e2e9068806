"""Run the examples of docstrings and pages in a scratch folder that holds `examples/`."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _examples_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        scratch = request.getfixturevalue("tmp_path")
        shutil.copytree(Path(__file__).parent / "examples", scratch / "examples")
        request.getfixturevalue("monkeypatch").chdir(scratch)
