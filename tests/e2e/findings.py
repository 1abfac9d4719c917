"""The findings as the code's table has them, and as the manual does."""

import re
from collections import namedtuple

from harness import REPO

# `predicts` lists what the finding may predict, the usual one first; [None] if it predicts nothing.
Row = namedtuple("Row", "severity predicts")


def in_code():
    text = "".join(path.read_text() for path in (REPO / "src/base/findings").glob("*.def"))
    rows = re.findall(r'^FINDING\(\s*\w+,\s*"([^"]+)",\s*(\w+),\s*(?:NULL|"([^"]+)")', text, re.M)
    return {name: Row(severity.lower(), [predicts or None]) for name, severity, predicts in rows}


def documented():
    """From rows that read | `name` | severity | predicts | on any page under docs/."""
    found = {}
    for page in sorted((REPO / "docs").glob("*.md"), key=lambda page: page.name != "findings.md"):
        for name, severity, predicts in re.findall(r"^\| `([a-z0-9-]+)` \| (error|warning|note) \|([^|]*)\|", page.read_text(), re.M):
            found.setdefault(name, Row(severity, re.findall(r"\bICE\d+|\b\d{4}\b", predicts) or [None]))
    return found
