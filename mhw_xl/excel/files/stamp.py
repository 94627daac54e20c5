"""A report records its inputs' fingerprint, so that a second run can tell, before the work, that it is a repeat."""

import zipfile
from pathlib import Path
from typing import Any

PROPERTY = "mhw inputs"


def _properties(package: zipfile.ZipFile, name: str) -> Any:
    from defusedxml.ElementTree import fromstring

    with package.open(f"docProps/{name}.xml") as part:
        return fromstring(part.read(100_000))


def stamp_of(path: Path) -> str | None:
    """None for any other file, for a report that has been saved again, and for one that cannot be read."""
    try:
        with zipfile.ZipFile(path) as package:
            core, custom = _properties(package, "core"), _properties(package, "custom")
        if core.findtext("{*}modified") != core.findtext("{*}created"):
            return None
        return next("".join(each.itertext()) for each in custom if each.get("name") == PROPERTY)
    except Exception:  # a zip or its XML fails in many ways, and each means that this is not our report
        return None
