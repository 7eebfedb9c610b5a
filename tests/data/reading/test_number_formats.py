"""What the format of a workbook's cell does to its number."""

import pytest
import xlsxwriter
import xlwt
from odf import number, office, opendocument, style, table, text
from saving import values

SPACE = "urn:schemas-microsoft-com:office:spreadsheet"


def xlsx(rows, code, is_1904=False):
    """In these workbooks, the first cell of the second row has the format."""

    def save(path):
        with xlsxwriter.Workbook(path, {"date_1904": is_1904}) as book:
            sheet = book.add_worksheet()
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
            sheet.write(1, 0, rows[1][0], book.add_format({"num_format": code}))

    return save


def xls(rows, code, is_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = is_1904
    sheet = book.add_sheet("one")
    for line, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(line, column, cell, xlwt.easyxf(num_format_str=code if (line, column) == (1, 0) else "General"))
    return lambda path: book.save(str(path))


def excel_xml(rows, code, is_1904=False, *, kind="Number", styled="Cell"):
    def styled_if(tag):
        return ' ss:StyleID="child"' if tag == styled else ""

    def cells(values):
        return "".join(f'<Cell><Data ss:Type="String">{value}</Data></Cell>' for value in values)

    header, (first, *rest) = rows
    options = '<ExcelWorkbook xmlns="urn:schemas-microsoft-com:office:excel"><Date1904/></ExcelWorkbook>'
    return f"""<Workbook xmlns="{SPACE}" xmlns:ss="{SPACE}">{options if is_1904 else ""}<Styles>
        <Style ss:ID="parent"><NumberFormat ss:Format='{code.replace("<", "&lt;")}'/></Style>
        <Style ss:ID="child" ss:Parent="parent"/></Styles>
        <Worksheet><Table{styled_if("Table")}><Column{styled_if("Column")}/><Row>{cells(header)}</Row>
        <Row{styled_if("Row")}><Cell{styled_if("Cell")}><Data ss:Type="{kind}">{first}</Data></Cell>{cells(rest)}</Row>
        </Table></Worksheet></Workbook>"""


def ods(rows, attributes, data_styles=(), *, null_date=None, comment=None, is_on_column=False):
    """The cell has the data style named N."""
    book = opendocument.OpenDocumentSpreadsheet()
    for each in data_styles:
        book.styles.addElement(each)
    book.styles.addElement(style.Style(name="parent", family="table-cell", datastylename="N"))
    book.automaticstyles.addElement(style.Style(name="child", family="table-cell", parentstylename="parent"))
    if null_date:
        book.spreadsheet.addElement(settings := table.CalculationSettings())
        settings.addElement(table.NullDate(check_grammar=False, qattributes={(table.TABLENS, "date-value"): null_date}))
    book.spreadsheet.addElement(sheet := table.Table(name="one"))
    sheet.addElement(table.TableColumn(**({"defaultcellstylename": "child"} if is_on_column else {})))
    for line, values_of_row in enumerate(rows):
        sheet.addElement(row := table.TableRow())
        for column, value in enumerate(values_of_row):
            if (line, column) == (1, 0):
                cell = table.TableCell(**attributes, **({} if is_on_column else {"stylename": "child"}))
                if comment:
                    cell.addElement(office.Annotation())
                    cell.lastChild.addElement(text.P(text=comment))
            else:
                cell = table.TableCell(valuetype="string")
            cell.addElement(text.P(text=str(value)))
            row.addElement(cell)
    return lambda path: book.save(str(path))


def with_serial(serial):
    return [["serial", "age", "failed"], [serial, 900, 1]]


def with_age(age):
    return [["age", "failed"], [age, 1]]


@pytest.mark.parametrize("save", [xlsx, xls, excel_xml])
@pytest.mark.parametrize(
    ("code", "stored", "serial"),
    [
        *((code, 17, "00017") for code in ("00000", "00000;@", "[$-422]00000", "[Red]00000", "[Color10][$-F800]00000")),
        *((code, 17, "00017") for code in ("00000_)", "_(* 00000_)", "00000_0", "00000\\ ", '""00000', "#00000")),
        *((code, 17, "00017") for code in ("00000;-00000;0;@", "00000;0%", "00000;;", '00000" %"', "000\\-00")),
        *((code, 17, "17") for code in ("0", "General", "0;00000", "0.00", "#,##0", '0" 00"', "0.0E+00", "@")),
        ("[<100]000;[<1000]0000;000000", 17, "017"),
        ("[<100]000;[<1000]0000;000000", 170, "0170"),
        ("[<100]000;[<1000]0000;000000", 1700, "001700"),
        ("00000;0;000", 0, "000"),
        ("00000", 1234567, "1234567"),
    ],
)
def test_a_serial_keeps_its_leading_zeros(read, save, code, stored, serial):
    assert values(read(save(with_serial(stored), code)), "serial") == [serial]


@pytest.mark.parametrize("save", [xlsx, xls, excel_xml])
@pytest.mark.parametrize(("code", "age"), [("00000;@", 17), ("00000;@", 17.25), ('0000" h"', 17)])
def test_zeros_change_no_age(read, save, code, age):
    assert values(read(save(with_age(age), code)), "age") == [age]


@pytest.mark.parametrize("styled", ["Row", "Column", "Table"])
def test_a_cell_of_2003_xml_takes_the_style_around_it(read, styled):
    assert values(read(excel_xml(with_serial(17), "00000", styled=styled)), "serial") == ["00017"]


def five_digits(name):
    digits = number.NumberStyle(name=name)
    digits.addElement(number.Number(decimalplaces=0, minintegerdigits=5))
    return digits


def test_leading_zeros_in_ods(read):
    seventeen = {"valuetype": "float", "value": 17}
    with_text_section = number.TextStyle(name="N")
    with_text_section.addElement(number.TextContent())
    with_text_section.addElement(style.Map(condition="value()<=1.7976931348623157E+308", applystylename="P"))
    for save in (
        ods(with_serial("00017"), seventeen, comment="checked in 2024"),
        ods(with_serial("00017"), {"valuetype": "string"}, comment="9"),
        ods(with_serial("17"), seventeen, [five_digits("N")]),
        ods(with_serial("17"), seventeen, [five_digits("N")], is_on_column=True),
        ods(with_serial("17"), seventeen, [five_digits("P"), with_text_section]),
    ):
        assert values(read(save), "serial") == ["00017"]
