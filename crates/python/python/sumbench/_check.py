"""Holding a scheme, a strategy or a routine to its promises."""

import json
import os
from dataclasses import dataclass, field
from typing import Any

from . import _sumbench
from ._arguments import FilePath, PluginPaths, whole
from ._callbacks import Callbacks
from ._float_mode import in_default_mode
from ._notes import note
from ._schemes import Scheme


@dataclass(frozen=True, repr=False)
class Checks:
    """The outcome of `check`. It is true if every property holds, and prints as a table."""

    results: list[dict[str, Any]]
    """For each property: `plugin`, `property`, `holds`, and a `detail` or counterexample."""
    _text: str = field(compare=False)

    @property
    def ok(self) -> bool:
        """Whether every property holds."""
        return all(result["holds"] for result in self.results)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self._text


@in_default_mode
def check(target: Scheme | FilePath, *, time_limit: int = 30, plugins: PluginPaths = ()) -> Checks:
    """Runs the checks of `sumbench check` on a Python scheme, on a plugin by its name, or on all
    that the library at a path offers.

    Plugins are checked in child processes, with `time_limit` seconds for each property. A Python
    scheme is checked in this process, and an exception in it is raised again.

    >>> import sumbench
    >>> check(sumbench.scheme(lambda v: v.fraction > 0.25, nearest=True)).ok
    False
    """
    callbacks = Callbacks(plugins)
    if isinstance(target, os.PathLike):
        name = os.path.abspath(target)
    else:
        name = callbacks.scheme_name(target)
    seconds = whole(time_limit, "time_limit", 1, 1_000_000)
    results, text = _sumbench.check(name, seconds, callbacks, note)
    return Checks(json.loads(results), text)
