"""Wrote `surface_2.json`, once, from release 0.2.0 (commit 2e867a0). It is kept as the pattern for the next release.

With that commit unpacked in RELEASE and this repository in CLONE, from a folder that is neither:

    PYTHONPATH=RELEASE:CLONE python -m tests.stored.record_surface_2
"""

import dataclasses
import inspect
import json
import os
from pathlib import Path

import mhw_xl
from mhw_xl import udfs
from mhw_xl.excel import mac
from mhw_xl.udfs import ribbon
from mhw_xl.udfs.registry import FUNCTIONS
from tests.support import released_surface as shown
from tests.support.released_surface import STORED, parameters


def public(names):
    return [name for name in names if not name.startswith("_")]


def surface():
    functions = {
        name: {
            "parameters": parameters(getattr(udfs, name)),
            "required": function.required,
            "measures": function.measures,
            "options": function.options,
        }
        for name, function in FUNCTIONS.items()
    }
    named = {name: getattr(mhw_xl, name) for name in mhw_xl.__all__}
    classes = {name: value for name, value in named.items() if dataclasses.is_dataclass(value)}
    return {
        "functions": functions,
        "commands": shown.commands(),
        "ribbon": {name: parameters(getattr(ribbon, name)) for name in ("in_1904", "split_call", "repair", "explain")},
        "mac": {"run": parameters(mac.run), "actions": ["refresh", "calibrate", "self_test"], "jobs": list(mac.JOBS)},
        "tables": shown.first_tables(functions) | shown.second_tables(),
        "frames": shown.first_frames() | shown.second_frames(),
        "names": list(named),
        # Only functions make a Curves or a Surface: their constructors take private fields.
        "signatures": {
            name: parameters(value) for name, value in named.items() if name not in ("Curves", "Surface", "MhwError")
        },
        "fields": {
            name: fields
            for name, value in classes.items()
            if (fields := public(field.name for field in dataclasses.fields(value)))
        },
        "methods": {
            f"{name}.{method}": parameters(getattr(value, method))
            for name, value in classes.items()
            for method in public(dict(inspect.getmembers(value, inspect.isfunction)))
        },
        "exceptions": {"MhwError": [base.__name__ for base in mhw_xl.MhwError.__bases__]},
    }


if __name__ == "__main__":
    release = Path(os.environ["PYTHONPATH"].split(os.pathsep)[0]).resolve()
    assert Path(mhw_xl.__file__).resolve().parents[1] == release != STORED.resolve().parents[1], mhw_xl.__file__
    parts = []
    for part, content in surface().items():  # an entry a line
        if isinstance(content, dict):
            entries = ",\n".join(f"    {json.dumps(name)}: {json.dumps(entry)}" for name, entry in content.items())
            parts.append(f'  "{part}": {{\n{entries}\n  }}')
        else:
            parts.append(f'  "{part}": {json.dumps(content)}')
    (STORED / "surface_2.json").write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")
