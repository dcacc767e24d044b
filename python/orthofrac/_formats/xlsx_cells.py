"""The cells of an .xlsx file that say more than their values, which is all that calamine gives."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from .cells import UncomputedFormula
from .text import require_cells

_TWO_DECIMALS = {"2": "0.00"}
"""The one built-in format of this kind."""


def special_cells(archive: zipfile.ZipFile) -> dict[str, dict[tuple[int, int], str]]:
    """By sheet, row and column: errors, formulas without a value, and numbers such as 1.10.

    It also bounds the area of each sheet, for which calamine takes memory even if it is empty.
    """
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    decimals, found = _decimals(archive), {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = posixpath.normpath(posixpath.join("/xl", targets[link]))[1:]
        found[sheet.attrib["name"]] = {
            place: text
            for place, cell in _cells(archive, part)
            if (text := _special(cell, decimals))
        }
    return found


def _decimals(archive: zipfile.ZipFile) -> dict[str, int]:
    """For each style that shows a fixed number of them."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    forms = _TWO_DECIMALS | {
        form.get("numFmtId", ""): form.get("formatCode", "")
        for form in styles.iterfind("{*}numFmts/*")
    }
    used = (forms.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/*"))
    return {str(k): len(form) - 2 for k, form in enumerate(used) if re.fullmatch(r"0\.0+", form)}


def _cells(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[tuple[int, int], Element]]:
    i = height = width = 0
    for _, row in ElementTree.iterparse(archive.open(part)):
        if row.tag.endswith("}row"):
            i, j = int(row.get("r", i + 1)), 0
            for cell in row:
                place = re.fullmatch("([A-Za-z]+)([0-9]+)", cell.get("r", ""))
                i, j = (int(place[2]), _column(place[1])) if place else (i, j + 1)
                if len(cell):
                    height, width = max(height, i), max(width, j)
                    yield (i - 1, j - 1), cell
            require_cells(height * width)
            row.clear()


def _column(letters: str) -> int:
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(reversed(letters.upper())))


def _special(cell: Element, decimals: dict[str, int]) -> str | None:
    parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
    kind, value = cell.get("t", "n"), parts.get("v")
    if "f" in parts and not value and (kind != "str" or value is None) and "is" not in parts:
        return UncomputedFormula("=" + parts["f"])
    if kind == "n" and value and (places := decimals.get(cell.get("s", "0"))):
        text = f"{float(value):.{places}f}"
        return text if float(text) == float(value) else None
    return value if kind == "e" else None
