#!/usr/bin/env python
"""inspect-macos.py WHEEL PYTHON: checks what macOS's loader would, given a Python built for it."""

import os
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from lief import MachO, logging

OLDEST_MACOS = [13, 0, 0]
FROM_ANY_LIBRARY = -2


def read(path: Path) -> MachO.Binary:
    found = MachO.parse(path)
    binary = found and found.take(MachO.Header.CPU_TYPE.ARM64)
    if not binary:
        sys.exit(f"{path.name} is not for Apple silicon")
    return binary


def faults(path: Path, of_python: set[str | bytes]) -> Iterator[str]:
    binary = read(path)
    if not binary.has_code_signature:
        yield "is not signed"
    if not binary.build_version or binary.build_version.minos > OLDEST_MACOS:
        yield "needs a later macOS"
    for library in binary.libraries:
        name = library.name.replace("@loader_path", os.fspath(path.parent))
        is_carried = name != library.name and os.path.exists(name)
        is_own_name = library.command == MachO.LoadCommand.TYPE.ID_DYLIB
        if not (is_own_name or is_carried or name.startswith("/usr/lib/")):
            yield f"needs {library.name}"
    # The linker takes any symbol that it cannot find to be Python's.
    symbols = (b.symbol for b in binary.bindings if b.library_ordinal == FROM_ANY_LIBRARY)
    unbound = {symbol.name for symbol in symbols if symbol}
    if path.name.startswith("_core"):
        if not unbound or "_PyInit__core" not in {s.name for s in binary.exported_symbols}:
            yield "is no Python module"
        yield from (f"needs the symbol {name!r}" for name in unbound - of_python)


def main(wheel: str, python: str) -> None:
    interpreter = read(Path(python))  # its symbols live only as long as it does
    of_python = {symbol.name for symbol in interpreter.exported_symbols}
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
        patterns = "_core.*.so", "worker", "4ti2int64", "4ti2gmp", "libzsolve*", "*.dylib"
        found = [list(Path(folder).rglob(pattern)) for pattern in patterns]
        if not all(found):
            sys.exit("a program or a library is missing")
        paths = {path for own in found for path in own}
        if complaints := [f"{p.name} {fault}" for p in paths for fault in faults(p, of_python)]:
            sys.exit("\n".join(complaints))
    print(f"{len(paths)} programs and libraries are in order")


logging.disable()
main(*sys.argv[1:])
