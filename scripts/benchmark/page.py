"""Puts measured tables into a page of the manual."""

import re
from pathlib import Path

_TABLE = r"((?:^\|.*\n)+)"


def update(page: Path, output: str) -> list[str]:
    """Each table replaces the first one under the heading with its title. Returns the titles that have no such place."""
    text, homeless = page.read_text(encoding="utf-8"), []
    for title, table in re.findall(rf"^### (.*)\n\n{_TABLE}", output, re.MULTILINE):
        place = re.search(rf"^#+ {re.escape(title)}\n(?:^(?![#|]).*\n)*{_TABLE}", text, re.MULTILINE)
        if place:
            text = text[:place.start(1)] + table + text[place.end(1):]
        else:
            homeless.append(title)
    page.write_text(text, encoding="utf-8")
    return homeless
