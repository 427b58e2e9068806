"""A Griffe extension: the API page shows a parameter's type as its docstring means it.

Griffe reads `{"out", "in"}` as Python's forward references, and shows `(out, 'in')`. It also sets a
type as code, where a backtick would show.
"""

import re

from griffe import Extension, Function


class ParameterTypes(Extension):
    def on_function_instance(self, *, func: Function, **_: object) -> None:
        if docstring := func.docstring:
            docstring.value = re.sub(r"(?m)^(\w+ : )(.*)", _plain, docstring.value)


def _plain(line: re.Match[str]) -> str:
    return line[1] + re.sub(r"^\{(.*)\}", r"one of \1", line[2]).replace("`", "")
