"""Orthogonal fractional factorial designs for any mix of levels.

The method is that of Fontana and Pistone, *Generation of Fractional Factorial Designs*:
orthogonality becomes integer linear equations, a Hilbert basis generates all designs, and a
Markov basis walks between them.
"""

from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:
    # Nothing is loaded until a name is asked for, so that the command loads only what it needs.
    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            from . import _public

            for own in ["__all__", *_public.__all__]:
                globals().setdefault(own, getattr(_public, own))
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
