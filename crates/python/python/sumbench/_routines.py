"""Python callables as routines."""

import functools
import hashlib
import importlib
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import CodeType
from typing import Any, TypeAlias

from numpy.typing import NDArray

from . import _sumbench
from ._arrays import as_float64

# The dtypes whose values are exactly those of a format. Any other format comes as a wider float.
NUMPY_DTYPES = ["float16", "float32", "float64"]
ML_DTYPES = [
    "bfloat16",
    "float8_e4m3fn",
    "float8_e5m2",
    "float6_e2m3fn",
    "float6_e3m2fn",
    "float4_e2m1fn",
]


@dataclass(frozen=True)
class Routine:
    """A callable as a strategy, with a name of your choice for its records and its history.

    `function` gets one array for a sum and two for a dot product, in the dtype of their format,
    and the keyword `initial` if there is an initial value. It returns the result, or a tuple of the
    result and a bound on its error. With `tensors`, it gets PyTorch tensors in place of arrays,
    which is the default for PyTorch's own functions.

    >>> import numpy as np, sumbench
    >>> ascending = sumbench.Routine(lambda x: np.sort(x).cumsum()[-1], name="ascending")
    >>> records = sumbench.sum([2048, 1, 1], "fp16", strategy=["recursive", ascending])
    >>> records.strategy.tolist(), records.computed.tolist()
    (['recursive', 'ascending'], [2048.0, 2050.0])
    """

    function: Callable[..., Any]
    name: str | None = None
    tensors: bool | None = None


Strategy: TypeAlias = str | Routine | Callable[..., Any]


class Callback:
    """A routine as the native module sees it."""

    def __init__(self, routine: Routine, name: str) -> None:
        package = _module_of(routine.function).partition(".")[0]
        self.name = name
        self.version = str(getattr(sys.modules.get(package), "__version__", ""))
        identity = f"{name} {self.version} {_code_of(routine.function)}"
        self.sha256 = hashlib.sha256(identity.encode(errors="replace")).hexdigest()
        self._function = routine.function
        self._tensors = package == "torch" if routine.tensors is None else routine.tensors

    def compute(
        self, format: str, arrays: list[NDArray[Any]], initial: float | None
    ) -> tuple[float, float | None]:
        """`arrays` are new, and hold values of `format`."""
        convert = _as_tensor if self._tensors else _as_array
        keywords = {} if initial is None else {"initial": initial}
        result = self._function(*(convert(x, _dtype_name(format)) for x in arrays), **keywords)
        if isinstance(result, tuple) and len(result) == 2:
            return self._number(result[0]), self._number(result[1])
        return self._number(result), None

    def _number(self, result: Any) -> float:
        if hasattr(result, "detach"):  # NumPy cannot read a tensor in bf16, or one on a GPU.
            result = result.tolist()
        array = as_float64(result, f"the result of `{self.name}`")
        if array.size != 1:
            raise TypeError(f"`{self.name}` must return one number, and it gave {array.size}")
        return array.item()


class Callbacks(list[Callback]):
    """The callables of one call."""

    def __init__(self) -> None:
        super().__init__()
        self._routines: list[Routine] = []

    def name_of(self, strategy: object) -> str:
        """The name by which the library knows `strategy`. A callable is added to this list."""
        if isinstance(strategy, str):
            return strategy
        routine = strategy if isinstance(strategy, Routine) else Routine(strategy)  # type: ignore[arg-type]
        if not callable(routine.function):
            raise TypeError(f"a strategy is a name or a callable, and not {routine.function!r}")
        if routine not in self._routines:
            self.append(Callback(routine, routine.name or self._new_name(routine.function)))
            self._routines.append(routine)
        return self[self._routines.index(routine)].name

    def _new_name(self, function: Callable[..., Any]) -> str:
        """Such as `numpy.sum`. The dot keeps it apart from the names of plugins."""
        inner = _unwrapped(function)
        module = _module_of(function).partition(".")[0]
        parts = [module, getattr(inner, "__name__", type(inner).__name__)]
        words = [re.sub("[^a-z0-9_]", "", str(part).lower()).strip("_") for part in parts]
        name = stem = f"{words[0] or 'python'}.{words[1] or 'function'}"
        taken = {callback.name for callback in self}
        for number in range(2, len(taken) + 2):
            name = f"{stem}-{number}" if name in taken else name
        return name


def _unwrapped(function: Callable[..., Any]) -> Callable[..., Any]:
    return _unwrapped(function.func) if isinstance(function, functools.partial) else function


def _module_of(function: Callable[..., Any]) -> str:
    return str(getattr(_unwrapped(function), "__module__", None) or "")


def _code_of(function: Callable[..., Any]) -> str:
    """A text that changes with the function's own code, and is the same in every process."""

    def spell(part: object) -> str:
        if isinstance(part, CodeType):
            return f"{part.co_code.hex()} {part.co_names} {[spell(c) for c in part.co_consts]}"
        return repr(sorted(map(repr, part)) if isinstance(part, frozenset) else part)

    return spell(getattr(_unwrapped(function), "__code__", None))


@functools.cache
def _dtype_name(format: str) -> str | None:
    names = NUMPY_DTYPES + ML_DTYPES
    return next((name for name in names if _sumbench.have_same_values(name, format)), None)


def _as_array(x: NDArray[Any], dtype: str | None) -> NDArray[Any]:
    if dtype not in ML_DTYPES:
        return x.astype(dtype or x.dtype, copy=False)
    try:
        ml_dtypes = importlib.import_module("ml_dtypes")
    except ImportError:
        raise ValueError(f"to give a callable {dtype} arrays, pip install ml_dtypes") from None
    return x.astype(getattr(ml_dtypes, str(dtype)))


def _as_tensor(x: NDArray[Any], dtype: str | None) -> Any:
    torch = importlib.import_module("torch")
    tensor = torch.from_numpy(x)
    return tensor.to(getattr(torch, dtype or "", tensor.dtype))
