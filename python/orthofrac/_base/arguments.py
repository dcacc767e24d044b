"""Checks of arguments. Each error names the argument, what was expected and what was found."""

import importlib
import math
import numbers
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import TooLargeError

IntArray: TypeAlias = NDArray[np.int64]
Seed: TypeAlias = int | np.random.Generator | None

UNBOUNDED = 2**63 - 1
"""The core's mark for an entry without a bound."""

MOST_POINTS = 2**24
"""The largest full factorial that is ever listed."""


def integer(name: str, value: object, least: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {reprlib.repr(value)}")
    if least is not None and int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def choice(name: str, value: object, options: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def items(name: str, value: object, expected: str) -> list[Any]:
    """The elements of a list-like value. Text and mappings are not lists."""
    scalar_array = isinstance(value, np.ndarray) and value.ndim == 0
    if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping) or scalar_array:
        raise TypeError(f"{name} must be {expected}, not {reprlib.repr(value)}")
    return list(value)


def rectangular(name: str, value: ArrayLike, dtype: type | None = None) -> NDArray[Any]:
    try:
        array = np.asarray(value, dtype=dtype)
    except ValueError:
        array = None
    if array is None or (
        array.dtype == object and any(isinstance(x, list | tuple | np.ndarray) for x in array.flat)
    ):
        raise ValueError(f"{name} is ragged: its rows must all have the same length")
    return array


def int_array(name: str, value: ArrayLike, ndim: int | None = None) -> IntArray:
    """`value` as int64. Floats pass if they are whole and small enough to be exact."""
    array = rectangular(name, value)
    if ndim is not None and array.ndim != ndim:
        raise ValueError(f"{name} must be {ndim}-dimensional, not of shape {array.shape}")
    if array.dtype.kind == "f" and not isinstance(value, np.ndarray):
        array = np.asarray(value, dtype=object)  # NumPy rounds large ints that stand among floats
    if array.dtype.kind in "fO":
        for entry in _suspects(array):
            _require_whole(name, entry)
    elif array.dtype.kind not in "biu":
        raise TypeError(f"{name} must hold integers, not {array.dtype.name} values")
    if array.size and (int(array.max()) > UNBOUNDED or int(array.min()) < -UNBOUNDED):
        raise TooLargeError(f"{name} has an entry that does not fit in int64")
    return np.asarray(array, dtype=np.int64, order="C")


def _suspects(array: NDArray[Any]) -> list[Any]:
    if array.dtype.kind == "f":
        return list(array[(array != np.floor(array)) | (np.abs(array.astype(float)) > 2**53)][:1])
    return list(array.flat)


def _require_whole(name: str, entry: Any) -> None:
    if not isinstance(entry, numbers.Real):
        raise TypeError(f"{name} must hold integers, not {reprlib.repr(entry)}")
    if isinstance(entry, numbers.Integral):
        return
    if not math.isfinite(entry) or entry != math.floor(entry):
        raise ValueError(f"{name} must hold integers, and {entry} is not an integer")
    if abs(float(entry)) > 2**53:
        raise ValueError(f"{name} has the float {entry}, too large to be exact: use integers")


def count_array(name: str, value: ArrayLike) -> IntArray:
    array = int_array(name, value)
    if array.size and array.min() < 0:
        raise ValueError(f"{name} must not be negative, and has the entry {array.min()}")
    return array


def per_point(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Flattens an array that has one entry a point, as a vector or as a table."""
    size = math.prod(shape)
    if array.shape not in (shape, (size,)):
        raise ValueError(f"{name} must have {size} entries, one a point, not shape {array.shape}")
    return array.reshape(size)


def upper_bounds(upper: ArrayLike | None, shape: tuple[int, ...]) -> IntArray:
    """One bound a point. None or infinity, as a whole or as an entry, means no bound."""
    if upper is None:
        return np.full(math.prod(shape), UNBOUNDED, dtype=np.int64)
    given = rectangular("upper", upper, object).copy()
    given[np.equal(given, np.array(None)) | np.equal(given, math.inf)] = UNBOUNDED
    bounds = count_array("upper", given)
    if bounds.ndim == 0:
        return np.full(math.prod(shape), bounds, dtype=np.int64)
    return per_point("upper", bounds, shape)


def point_count(levels: Sequence[int], advice: str, most: int = MOST_POINTS) -> int:
    """The size of a full factorial that is about to be listed."""
    count = math.prod(levels)
    if count > most:
        size = f"{count:,}" if count < 10**30 else f"about 10^{round(math.log10(count))}"
        raise TooLargeError(
            f"the full factorial has {size} points, and the limit here is {most:,}; {advice}"
        )
    return count


def core_seed(seed: Seed) -> int:
    """64 bits for the core's generator. A Generator is advanced."""
    if seed is not None and not isinstance(seed, np.random.Generator):
        seed = integer("seed", seed, 0)
    return int(np.random.default_rng(seed).integers(2**64, dtype=np.uint64))


def optional_module(name: str, extra: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.split(".")[0]
        raise ImportError(
            f"this needs {package}: install it, or orthofrac's extra [{extra}]"
        ) from None
