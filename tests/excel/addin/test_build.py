import re
import subprocess
import sys
import zipfile
from pathlib import Path

import olefile
import pytest
from oletools.olevba import VBA_Parser
from pyopenvba import ExcelFile
from pyvbaanalysis import ConditionalCompilationEnvironment, analyze_office_file

from mhw_xl.excel.addin import build, vba
from mhw_xl.excel.files import sources
from mhw_xl.excel.files.reading import read_workbook
from mhw_xl.excel.saved.recalculation import shipped
from mhw_xl.udfs.registry import FUNCTIONS
from tests.excel.workbooks import read_once, saved_once, trimmed
from tests.hosts.vba import PLATFORMS, compiled
from tests.support.calls import same_table

PROJECTS = {"mhw.xlsm": vba.TEMPLATE, "mhw.xlam": vba.ADDIN}
FILES = list(PROJECTS)
REGENERATE = "run python -m mhw_xl.excel.reference"


def modules(path):
    parser = VBA_Parser(str(path))
    try:
        return {name.split(".")[0]: code.replace("\r\n", "\n") for _, _, name, code in parser.extract_macros()}
    finally:
        parser.close()


def code_of(found):
    return re.sub(r"(?m)^ *'.*", "", "\n".join(found.values()))


def project_stream(path):
    with zipfile.ZipFile(path) as package:
        return olefile.OleFileIO(package.read("xl/vbaProject.bin")).openstream("PROJECT").read().decode("cp1252")


@pytest.mark.parametrize("file", FILES)
def test_another_reader_finds_every_module_whole(built, file):
    found = modules(built / file)
    for name, source in vba.modules(PROJECTS[file]).items():
        assert found[name].endswith(source)
    assert "Workbook_Open" in found["ThisWorkbook"]
    assert 'PROJECT_NAME As String = "mhw"' in found["MhwXlwings"] and "BSD 3-clause" in found["MhwXlwings"]
    assert max(len(line) for code in found.values() for line in code.splitlines()) < 1024


@pytest.mark.parametrize("file", FILES)
def test_each_sheet_has_its_module(built, file):
    with zipfile.ZipFile(built / file) as package:
        parts = "".join(
            package.read(name).decode()
            for name in package.namelist()
            if re.match(r"xl/(workbook|worksheets/)\w*\.xml", name)
        )
    project = project_stream(built / file)
    assert sorted(re.findall(r"Document=(\w+)/", project)) == sorted(re.findall(r'codeName="(\w+)"', parts))


@pytest.mark.slow
@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("file", FILES)
def test_the_vba_linter_finds_nothing_of_ours_and_no_error_of_xlwings(built, file, platform):
    constants = ConditionalCompilationEnvironment(compiler_constants=PLATFORMS[platform])
    report = analyze_office_file(built / file, conditional_compilation=constants)
    assert set(vba.modules(PROJECTS[file])) <= set(report)
    run_by_name = ["Private Sub 'CleanUp' is never called."] * (platform == "Mac")
    assert [
        p.message
        for name, found in report.items()
        for p in found
        if name != "MhwXlwings" or p.severity.value == "error"
    ] == run_by_name


def test_a_mac_compiles_nothing_that_only_windows_has(built):
    """The linter knows only Windows' object model."""
    windows, mac = (code_of(compiled(built / "mhw.xlam", platform)) for platform in ("Windows", "Mac"))
    for word in ("ArgumentDescriptions", "GetCurrentProcessId"):
        assert word in windows and word not in mac
    assert "AppleScriptTask" in mac and "AppleScriptTask" not in windows
    assert "#If Not" not in code_of(modules(built / "mhw.xlam")), "a compiler constant is 1, and Not 1 is true"


def test_nothing_asks_for_the_function_wizard(built):
    """The usual test for it is also true while a workbook opens."""
    assert "CommandBars" not in code_of(modules(built / "mhw.xlsm"))


@pytest.mark.parametrize("file", FILES)
def test_a_cell_can_call_only_the_worksheet_functions(built, file):
    streams = project_stream(built / file)
    standard = code_of({name: modules(built / file)[name] for name in re.findall(r"(?m)^Module=(\w+)", streams)})
    assert re.findall(r"\bFunction (\w+)\(", standard) == list(FUNCTIONS)
    assert re.findall(r"\bSub (\w+)\(", standard) == [f"{PROJECTS[file]}Press", f"{PROJECTS[file]}ShowTab", "CleanUp"]
    assert "VB_Exposed = True" not in "".join(code for name, code in modules(built / file).items() if "Mhw" in name)
    for name in ("RunPython(", "RunFrozenPython", "SaveConfigToFile", "ExecuteWindows", "GetConfigFromSheet"):
        assert name not in code_of(modules(built / file))


@pytest.mark.parametrize("file", FILES)
def test_each_project_has_its_own_name(built, file):
    with ExcelFile(built / file) as book:
        assert book.vba_project().name == PROJECTS[file] and book.validate() == []
    assert f'Name="{PROJECTS[file]}"' in project_stream(built / file) and len(set(PROJECTS.values())) == 2


@pytest.mark.slow
@pytest.mark.parametrize("file", FILES)
def test_the_package_audit(built, file):
    done = subprocess.run(
        [Path(sys.executable).with_name("openxml-audit"), built / file], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0 and "Errors: 0" in done.stdout, done.stdout


@pytest.mark.parametrize("file", FILES)
def test_the_ribbon_calls_procedures_that_exist(built, file):
    with zipfile.ZipFile(built / file) as package:
        ribbon, types = (package.read(name).decode() for name in ("customUI/customUI.xml", "[Content_Types].xml"))
        assert "customUI/customUI.xml" in package.read("_rels/.rels").decode()
    assert ("addin.macroEnabled" in types) == (file == "mhw.xlam") == ("getVisible" not in ribbon)
    code = modules(built / file)["MhwMacros"]
    for name in re.findall(r'(?:onAction|getVisible)="(\w+)"', ribbon):
        assert name.startswith(PROJECTS[file]) and f"Public Sub {name}(control As IRibbonControl" in code


def test_the_committed_twin_is_current(tmp_path):
    """Numbers may differ in their last digits on another machine; everything else must be the same.

    The stored tables' fingerprints take in twelve digits of the model. So the committed model is held to a new
    calibration, and the workbook is then built on it.
    """
    paths = sources.FOLDER / "mhw.xlsx", tmp_path / "fresh.xlsx"
    committed, calibrated = read_once(paths[0]), shipped().inputs["StoredModel"]
    model = saved_once(paths[0]).inputs["StoredModel"][: len(calibrated)]
    same_table(trimmed(model), trimmed(calibrated))
    rows = zip(model, calibrated, strict=True)
    stored = tuple((name, old[1] if isinstance(cell, float) else cell) for old, (name, cell) in rows)
    paths[1].write_bytes(build.template(False, shipped().replaced({"StoredModel": stored}).with_tables()))
    fresh = read_workbook(paths[1])
    for sheet, values in fresh.values.items():
        same_table(committed.values[sheet], values, floor=1e-7)

    def structure(path):
        with zipfile.ZipFile(path) as package:
            return {
                name: re.sub(rb"<(c:)?v>[-+.E0-9e]*</(c:)?v>", b"", package.read(name)) for name in package.namelist()
            }

    assert structure(paths[0]) == structure(paths[1]), REGENERATE
    assert not any("vba" in name.lower() for name in structure(paths[0]))


def test_the_template_reads_properly_before_macros_are_enabled(built):
    book = read_once(built / "mhw.xlsm")
    assert "#" not in str([grid for name, grid in book.values.items() if name != "Help"])
    same_table([row[3:11] for row in book.values["Curves"][3:42]], [row[3:] for row in shipped().values()["Curves"]])
    with zipfile.ZipFile(built / "mhw.xlsm") as package:
        assert b"fullCalcOnLoad" not in package.read("xl/workbook.xml")
        assert sum(name.startswith("xl/charts/chart") for name in package.namelist()) == 8
    saved = saved_once(built / "mhw.xlsm")
    assert saved.warnings == () and saved.values()["Freshness"] == (("current",),)
