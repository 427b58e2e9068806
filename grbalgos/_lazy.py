"""GraphBLAS, Numba and Polars take a second to load, so a public name is imported on first use."""

import sys
from collections.abc import Callable, Collection, Mapping
from importlib import import_module


def importer(
    package: str, names_by_module: Mapping[str, Collection[str]], submodules: Collection[str] = ()
) -> Callable[[str], object]:
    """The `__getattr__` of `package`."""

    def find(name: str) -> object:
        if name in submodules:
            return import_module(f"{package}.{name}")
        for module, names in names_by_module.items():
            if name in names:
                value = getattr(import_module(f"{package}.{module}"), name)
                setattr(sys.modules[package], name, value)
                return value
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
