"""The native module. Its arrays are aligned and C-contiguous, and `note` gets its notes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

__version__: str
MAX_THREADS: int
MAX_TRIALS: int

@final
class Table:
    @property
    def failures(self) -> list[str]: ...
    @property
    def broken_bounds(self) -> list[str]: ...
    def __len__(self) -> int: ...
    def column(self, name: str, start: int, stop: int) -> NDArray[Any]: ...
    def arrow_stream(self) -> object: ...

def column_names() -> list[str]: ...
def have_same_values(one: str, other: str) -> bool: ...
def embed(module: str, launcher: str, arguments: list[str]) -> None: ...
def main(arguments: list[str]) -> int: ...
def round(
    x: NDArray[np.float32] | NDArray[np.float64],
    out: NDArray[np.float64],
    format: str,
    rounding: str,
    seed: int,
    plugins: list[str],
    note: Callable[[str], None],
) -> None: ...
def sum(
    options: object,
    x: NDArray[np.float64],
    y: NDArray[np.float64] | None,
    initial: NDArray[np.float64] | None,
    by_rows: bool,
    note: Callable[[str], None],
) -> Table: ...
def run(options: object, out: str | None, note: Callable[[str], None]) -> Table: ...
def report(options: object, out: str, note: Callable[[str], None]) -> Path: ...
