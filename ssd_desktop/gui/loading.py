"""Loading Qt, and the mathematics after the window is up: no more of either than is used."""

import builtins
import sys
from functools import partial
from importlib import import_module
from types import ModuleType

from ssd_desktop.methods import ENTRIES, load_method

_SELDOM_USED = ("f2py", "testing", "ma", "random")


def load_qt() -> None:
    """PySide6 hooks `import`, and then reads the source of every module in case it asks for Qt's names in snake case.

    None does, so the hook is taken off again.
    """
    plain_import = builtins.__import__
    import_module("PySide6.QtCore")
    builtins.__import__ = plain_import


def load_numpy() -> None:
    """SciPy touches every part of NumPy, even its Fortran tools, and so loads them all: a tenth of the launch.

    The parts that an answer does not need get a stand-in, which loads the real one when anything in it is used.
    """
    numpy = import_module("numpy")
    for part in _SELDOM_USED:
        if (name := f"numpy.{part}") not in sys.modules:
            stand_in = ModuleType(name)
            vars(stand_in)["__getattr__"] = partial(_attribute, name)
            if part == "ma":  # `np.unique` asks. No array can be masked until the real part has been loaded.
                vars(stand_in)["is_masked"] = lambda _: False
            vars(numpy).setdefault(part, stand_in)


def _attribute(module: str, name: str) -> object:
    return getattr(import_module(module), name)


def load_methods() -> None:
    """For a thread of its own, so that every tab opens at once. Nothing here imports Qt."""
    load_numpy()
    for entry in ENTRIES:
        load_method(entry.key)
    import_module("ssd_desktop.presentation.sensitivity")
