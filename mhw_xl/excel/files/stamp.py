"""A report records its inputs' fingerprint, so that a second run can tell, before the work, that it is a repeat."""

import zipfile
from pathlib import Path

PROPERTY = "mhw inputs"


def stamp_of(path: Path) -> str | None:
    """None for any other file, or for one that cannot be read."""
    from defusedxml.ElementTree import fromstring

    try:
        with zipfile.ZipFile(path) as package, package.open("docProps/custom.xml") as part:
            properties = fromstring(part.read(100_000))
        return next("".join(each.itertext()) for each in properties if each.get("name") == PROPERTY)
    except Exception:  # a zip or its XML fails in many ways, and each means that this is not our report
        return None
