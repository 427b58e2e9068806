"""A pytest plugin for NetworkX's own suite: it counts the calls that each adapter answered."""

import json
import os
from collections import Counter
from pathlib import Path

from grbalgos.networkx import FUNCTIONS

answered = Counter()


def counted(name, adapter):
    def call(*args, **kwargs):
        result = adapter(*args, **kwargs)
        answered[name] += 1
        return result

    return call


def pytest_configure():
    from grbalgos.networkx import interface

    for name in FUNCTIONS:
        setattr(interface, name, counted(name, getattr(interface, name)))


def pytest_unconfigure():
    Path(os.environ["COUNTS_FILE"]).write_text(json.dumps(answered))
