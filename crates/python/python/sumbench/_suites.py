"""Running suites."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from . import _sumbench
from ._arguments import FilePath, PluginPaths, several, whole
from ._callbacks import Callbacks
from ._float_mode import in_default_mode
from ._notes import note
from ._records import Records
from ._suite_text import DataArrays, suite_text

Suite: TypeAlias = Mapping[str, Any] | FilePath


@in_default_mode
def run(
    suite: Suite | Sequence[Suite],
    *,
    out: FilePath | None = None,
    seed: int | None = None,
    threads: int | None = None,
    plugins: PluginPaths = (),
) -> Records:
    """Runs a suite, or a list of them, and returns the records.

    A suite is a dict with the keys of a suite file, the path of such a file, or the name of a
    built-in suite. A dict may also hold callables (see `Routine`), Python schemes, and arrays as
    data.

    With `out`, the run is added to the store in that folder, for `sumbench track` to judge. After
    Ctrl-C the same call resumes it, unless it has Python code. `seed` replaces the suites' own. No
    result depends on `threads`.

    >>> records = run({"name": "mine", "trials": 50, "formats": ["fp16"],
    ...                "roundings": ["stochastic"], "strategies": ["recursive", np.sum],
    ...                "data": ["normal"], "sizes": [100, 10000]})
    >>> len(records), sorted(set(records.strategy))
    (200, ['numpy.sum', 'recursive'])
    """
    options = RunOptions(suite, seed, threads, plugins)
    if not options.suites:
        raise ValueError("the list of suites is empty")
    return Records(_sumbench.run(options, None if out is None else os.path.abspath(out), note))


class _Source(NamedTuple):
    """A suite for the native module."""

    path: str
    """A path or a built-in name. For a dict, it is what messages call the suite."""
    text: str | None
    """The TOML of a dict."""
    arrays: list[tuple[str, NDArray[Any]]]


class RunOptions:
    """The checked arguments, as the native module reads them."""

    def __init__(
        self, suites: object, seed: int | None, threads: int | None, plugins: PluginPaths
    ) -> None:
        self.callbacks = Callbacks(plugins)
        self.suites = [self._source(suite) for suite in several(suites)]
        self.seed = None if seed is None else whole(seed, "seed")
        most = _sumbench.MAX_THREADS
        self.threads = None if threads is None else whole(threads, "threads", 1, most)

    def _source(self, suite: object) -> _Source:
        if isinstance(suite, str | os.PathLike):
            return _Source(os.fspath(suite), None, [])
        if not isinstance(suite, Mapping):
            raise TypeError(f"a suite is a dict, a path or a built-in name, and not {suite!r}")
        arrays = DataArrays()
        return _Source("<dict>", suite_text(suite, self.callbacks, arrays), list(arrays.items()))
