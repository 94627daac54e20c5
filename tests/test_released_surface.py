"""A program or workbook written against a release keeps working.

`stored/surface_1.json` holds the first release's surface and `stored/surface_2.json` that of 0.2.0. Neither is ever
regenerated. The surface may gain names and optional arguments; it may lose or change nothing, and no call may gain a
column. `test_released_results.py` holds the numbers and the messages.
"""

import dataclasses
import inspect
from unittest import mock

import pytest

import mhw_xl
from mhw_xl import udfs
from mhw_xl.excel import mac
from mhw_xl.udfs import ribbon
from mhw_xl.udfs.registry import FUNCTIONS
from tests.support.released_surface import (
    commands,
    first_frames,
    first_tables,
    parameters,
    record,
    second_frames,
    second_tables,
)

RECORDS = {release: record(release) for release in (1, 2)}


def each(part):
    """A case for each name in that part of each record."""
    return pytest.mark.parametrize(
        ("name", "released"),
        [
            pytest.param(name, released, id=f"{release}-{name}")
            for release, stored in RECORDS.items()
            for name, released in stored.get(part, {}).items()
        ],
    )


def check_parameters(function, released):
    found = parameters(function)
    assert [parameter for parameter in released if parameter not in found] == []
    ordered = [parameter for parameter in released if "POSITIONAL" in parameter[1]]
    assert found[: len(ordered)] == ordered
    required = [name for name, kind, default in found if default is None and not kind.startswith("VAR_")]
    assert set(required) <= {name for name, _, _ in released}


@each("functions")
def test_a_worksheet_function_keeps_its_arguments_measures_and_options(name, released):
    function = FUNCTIONS[name]
    assert name in udfs.__all__
    check_parameters(getattr(udfs, name), released["parameters"])
    assert list(function.arguments)[: len(released["parameters"])] == [row[0] for row in released["parameters"]]
    assert function.required == released["required"]
    assert set(released["measures"]) <= set(function.measures)
    if released["measures"]:
        assert function.measures[0] == released["measures"][0]
    assert set(released["options"]) <= set(function.options)


@pytest.mark.parametrize("release", RECORDS)
def test_a_released_call_gives_the_same_columns(release):
    added = second_tables() if release >= 2 else {}
    assert first_tables(RECORDS[release]["functions"]) | added == RECORDS[release]["tables"]


@pytest.mark.parametrize("release", RECORDS)
def test_a_dataframe_has_the_same_columns(release):
    added = second_frames() if release >= 2 else {}
    assert first_frames() | added == RECORDS[release]["frames"]


@pytest.mark.parametrize("release", RECORDS)
def test_the_python_names_stay(release):
    assert set(RECORDS[release]["names"]) <= set(mhw_xl.__all__) <= set(dir(mhw_xl))


@each("signatures")
def test_a_python_name_keeps_its_signature(name, released):
    check_parameters(getattr(mhw_xl, name), released)


@each("fields")
def test_a_class_keeps_its_fields(name, released):
    public = [field.name for field in dataclasses.fields(getattr(mhw_xl, name)) if not field.name.startswith("_")]
    assert public[: len(released)] == released


@each("methods")
def test_a_class_keeps_its_methods(name, released):
    owner, method = name.split(".")
    check_parameters(getattr(getattr(mhw_xl, owner), method), released)


@each("exceptions")
def test_an_exception_is_caught_as_before(name, released):
    assert set(released) <= {base.__name__ for base in inspect.getmro(getattr(mhw_xl, name))}


@each("commands")
def test_a_command_keeps_its_positionals_and_flags(name, released):
    found = commands()[name]
    count = len(released["positionals"])
    assert found["positionals"][:count] == released["positionals"]
    assert {flag: found["flags"].get(flag) for flag in released["flags"]} == released["flags"]
    added = found["positionals"][count:] + [
        use for flag, use in found["flags"].items() if flag not in released["flags"]
    ]
    assert not any(usage["required"] for usage in added)


@each("ribbon")
def test_a_saved_template_finds_its_buttons_functions(name, released):
    check_parameters(getattr(ribbon, name), released)


@pytest.mark.parametrize(
    ("release", "action"), [(release, action) for release in RECORDS for action in RECORDS[release]["mac"]["actions"]]
)
def test_a_saved_template_finds_its_actions_on_a_mac(release, action):
    check_parameters(mac.run, RECORDS[release]["mac"]["run"])
    with mock.patch("xlwings.Book.caller") as caller, mock.patch.object(mac, action) as done:
        mac.run(action)
    done.assert_called_once_with(caller.return_value)


@pytest.mark.parametrize("action", RECORDS[2]["mac"]["jobs"])
def test_a_saved_template_finds_its_long_jobs_on_a_mac(action):
    with mock.patch("xlwings.Book.caller") as caller, mock.patch.object(mac, "run_job") as done:
        mac.run(action)
    [((job, book), _)] = done.call_args_list
    assert (job.name, book) == (action, caller.return_value)
