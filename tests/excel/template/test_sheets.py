import openpyxl

from mhw_xl.excel.saved.recalculation import shipped
from mhw_xl.excel.template.contents import SHEETS
from mhw_xl.excel.template.layout import Block, Label


def test_no_two_blocks_of_a_sheet_overlap():
    """A spill into a filled cell is an error in Excel."""
    values = shipped().values()
    for sheet in SHEETS:
        cells = []
        for part in (part for part in sheet.parts if isinstance(part, Block | Label)):
            top, left = openpyxl.utils.cell.coordinate_to_tuple(part.cell)
            grid = values[part.name] if isinstance(part, Block) else [[None]]
            height, width = (
                max(len(grid), getattr(part, "room", 0)),
                2 if getattr(part, "by_row", False) else len(grid[0]),
            )
            cells += [(top + row, left + column) for row in range(height) for column in range(width)]
        assert len(cells) == len(set(cells)), sheet.name


def test_the_pricer_has_drop_downs(built):
    sheet = openpyxl.load_workbook(built / "mhw.xlsm")["Pricer"]
    assert '"payer,receiver,straddle"' in [menu.formula1 for menu in sheet.data_validations.dataValidation]
