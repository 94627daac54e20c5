"""The part of xlwings' VBA that we use, taken from this installation, edited, and made into a class."""

import re
from collections.abc import Mapping
from pathlib import Path

import xlwings

from mhw_xl.core.errors import MhwError

FOLDER = Path(xlwings.__file__).parent
LOG_VARIABLE = "MHW_LOG"
"""The environment variable that names the file for the server's errors."""

_USED = ("XLPy", "GetConfig", "ReadFile", "ExecuteMac", "CleanUp")
_PROCEDURE = re.compile(r"(?ms)^(?:Public |Private )?(Function|Sub) (\w+)\(.*?^End \1\n")
_EDITS = (
    ('PROJECT_NAME As String = "myaddin"', 'PROJECT_NAME As String = "mhw"'),
    # A workbook that a trader merely opens must have no say in what runs: not by its path on the command line,
    (r'";" & ActiveWorkbook\.FullName & ";" & ThisWorkbook\.FullName & ";"', '";;;"'),
    (r'GetConfig\("ADD_WORKBOOK_TO_PYTHONPATH", "true"\)', '"false"'),
    # nor by settings on a sheet or in a file beside it,
    (r"(?s)    ' Sheet\n.*?(?=    ' User Config)", ""),
    # nor by a module or a cmd.exe in Excel's current folder. The DLL fills in $(…).
    ('tail = " -B -c ', 'tail = " -B -P -c '),
    (r'"cmd\.exe " & ConsoleSwitch', '"$(Environment:COMSPEC) " & ConsoleSwitch'),
    # The DLL waits two minutes for a server unless its process ends, and under /K the shell outlives Python.
    ('" /K "', '" /D /C "'),
    # A broken package then stops the start, and not each call; and Python's own error is kept.
    (r"import xlwings; xlwings\.serve", "import mhw_xl.udfs; xlwings.serve"),
    (r"& tail & Chr\(34\)", f'& tail & " 2>""%{LOG_VARIABLE}%""" & Chr(34)'),
    # What a class allows.
    (r"(?m)^.*Declare .*XLPyDLL(NDims|Version) .*\n|^'?Attribute .*\n", ""),
    (r"(?m)^( *)Declare ", r"\1Private Declare "),
    ("Public Const", "Private Const"),
    ("Private Sub CleanUp", "Sub CleanUp"),
    (r"(?m)^(#Const App = \"Microsoft Excel\").*", r"\1"),
)


def _edited() -> tuple[str, dict[str, str]]:
    """The licence and the declarations, and each procedure by name."""
    source = (FOLDER / "xlwings_custom_addin.bas").read_text(encoding="cp1252")
    for pattern, replacement in _EDITS:
        source, count = re.subn(pattern, replacement, source)
        if not count:
            raise MhwError(f"the VBA of xlwings {xlwings.__version__} is not as expected. Install mhw_xl again.")
    matches = list(_PROCEDURE.finditer(source))
    return source[: matches[0].start()], {match[2]: match[0] for match in matches}


def module() -> str:
    """The procedures that our VBA calls, with those that they call."""
    head, procedures = _edited()
    kept = list(_USED)
    for name in kept:
        called = re.findall(r"\w+", re.sub(r"\"[^\"\n]*\"|'.*", "", procedures[name]))
        kept += [word for word in dict.fromkeys(called) if word in procedures and word not in kept]
    return head + "\n".join(code for name, code in procedures.items() if name in kept)


def literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def server_command(settings: Mapping[str, str]) -> str:
    """The command line that Excel starts Python with, from running the VBA that builds it."""
    from pyopenvba.apps.excel import ExcelApplication  # slow to import

    switches = {"true": "True", "false": "False"}
    cases = "".join(
        f"Case {literal(name)}: GetConfig = {switches.get(value.lower()) or literal(value)}\n"
        for name, value in settings.items()
    )
    config = (
        f'Function GetConfig(key, Optional default = "")\nGetConfig = default\nSelect Case key\n{cases}End Select\n'
    )
    host = ExcelApplication()
    host.add_module(f'#Const App = "Microsoft Excel"\n{_edited()[1]["XLPyCommand"]}{config}End Function')
    return str(host.run("XLPyCommand"))
