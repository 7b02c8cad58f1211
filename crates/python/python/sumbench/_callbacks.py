"""The Python routines and schemes of one call, and the names by which the library knows them."""

import os
from typing import TypeAlias

from . import _sumbench
from ._arguments import FilePath, PluginPaths, plugin_paths
from ._identity import dotted_name, short_name
from ._order import Order
from ._routines import Routine, RoutineCallback, Strategy
from ._schemes import Scheme, SchemeCallback

Target: TypeAlias = Scheme | Strategy | FilePath


class Callbacks(list[RoutineCallback | SchemeCallback]):
    """Asking for the name of a routine or a scheme adds it to this list, once."""

    def __init__(self, plugins: PluginPaths = ()) -> None:
        super().__init__()
        self.plugins = plugin_paths(plugins)
        self._sources: list[Routine | Scheme] = []

    def strategy_name(self, strategy: object) -> str:
        if isinstance(strategy, str):
            return strategy
        if isinstance(strategy, Order):
            return strategy.strategy
        if isinstance(strategy, Scheme):
            raise TypeError(f"{strategy!r} is no strategy: pass it as the rounding")
        routine = strategy if isinstance(strategy, Routine) else Routine(strategy)  # type: ignore[arg-type]
        if not callable(routine.function):
            raise TypeError(f"a strategy is a name or a callable, and not {routine.function!r}")
        if routine not in self._sources:
            name = routine.name or self._numbered(dotted_name(routine.function))
            self.append(RoutineCallback(routine, name))
            self._sources.append(routine)
        return self[self._sources.index(routine)].name

    def scheme_name(self, rounding: object) -> str:
        if isinstance(rounding, str):
            return rounding
        if not isinstance(rounding, Scheme):
            raise TypeError(
                "a rounding is a name such as 'stochastic', or a function under "
                f"@sumbench.scheme, and not {rounding!r}"
            )
        if rounding not in self._sources:
            name = rounding.name or self._numbered(self._default_name(rounding))
            self.append(SchemeCallback(rounding, name))
            self._sources.append(rounding)
        return self[self._sources.index(rounding)].name

    def target_name(self, target: object) -> str:
        """The name of a scheme, strategy or routine, or the path of a library to load too."""
        if isinstance(target, Scheme):
            return self.scheme_name(target)
        if isinstance(target, os.PathLike):
            target = os.path.abspath(target)
        name = self.strategy_name(target)
        if _sumbench.is_path(name):
            self.plugins += plugin_paths(name)
        return name

    def _default_name(self, scheme: Scheme) -> str:
        name = short_name(scheme.function)
        return f"python.{name}" if _sumbench.is_offered(name, self.plugins) else name

    def _numbered(self, stem: str) -> str:
        """The first of `stem`, `stem-2`, `stem-3` and so on that no other callback has."""
        taken = {callback.name for callback in self}
        names = [stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 2))]
        return next(name for name in names if name not in taken)
