"""Run the examples of docstrings and pages in a scratch folder that holds `examples/`."""

import os
import shutil
import sys
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def _examples_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        scratch = request.getfixturevalue("tmp_path")
        shutil.copytree(Path(__file__).parent / "examples", scratch / "examples")
        request.getfixturevalue("monkeypatch").chdir(scratch)
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
