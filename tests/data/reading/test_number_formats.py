"""What the format of a workbook's cell does to its number."""

import datetime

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


#: Days 59 to 61 are around the false 29 February 1900.
HOURS = [4.5, 24, 28.5, 59 * 24 + 12, 60 * 24, 60 * 24 + 12, 61 * 24, 24_000.25, 200_000]
NEW_YEARS_EVE = datetime.datetime(2025, 12, 31, 18)


def with_date(date):
    return [["date", "asset", "hours"], [date, "A", 2]]


def reasons(tables):
    return [reason for each in tables for reason in each.rejected["reason"]]


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize("save", [xlsx, xls, excel_xml])
@pytest.mark.parametrize("code", ["h:mm", "[h]:mm"])
def test_a_duration_of_any_length(read, save, is_1904, code):
    for hours in HOURS:
        assert values(read(save(with_age(hours / 24), code, is_1904)), "age") == [hours]
    assert "negative" in reasons(read(save(with_age(-0.5), code, is_1904)))[0]


@pytest.mark.parametrize("save", [xlsx, xls, excel_xml])
@pytest.mark.parametrize(
    "code", ["hh:mm:ss", "h:mm;@", "[$-F400]h:mm:ss\\ AM/PM", "mm:ss.0", 'h" год "mm" хв"', "d hh:mm", "[h]:00"]
)
def test_every_format_of_a_time(read, save, code):
    assert values(read(save(with_age(1.1875), code)), "age") == [28.5]


@pytest.mark.parametrize("built_in", [18, 19, 20, 21, 45, 46, 47])
def test_built_in_formats_of_a_time(read, built_in):
    assert values(read(xlsx(with_age(1.1875), built_in)), "age") == [28.5]


@pytest.mark.parametrize(("is_1904", "days"), [(False, 46022.75), (True, 44560.75)])
@pytest.mark.parametrize("save", [xlsx, xls, excel_xml])
@pytest.mark.parametrize("code", ["h:mm", "dd.mm.yyyy hh:mm", "General"])
def test_a_date_stays_a_date(read, save, is_1904, days, code):
    assert values(read(save(with_date(days), code, is_1904)), "date") == [NEW_YEARS_EVE]


@pytest.mark.parametrize("save", [xlsx, xls, excel_xml])
def test_a_date_is_no_age_and_the_date_system_changes_no_number(read, save):
    assert "not a number" in reasons(read(save(with_age(46022.75), "h:mm")))[0]
    assert values(read(save(with_age(46022), "General", is_1904=True)), "age") == [46022]
    assert values(read(save(with_serial(46022), "General", is_1904=True)), "serial") == ["46022"]


@pytest.mark.parametrize("code", ["", "h:mm", "Short Time", "[h]:mm:ss"])
@pytest.mark.parametrize(
    ("is_1904", "written", "hours"),
    [
        (False, "1899-12-31T04:30:00.000", 4.5),
        (False, "1900-01-01T04:30:00.000", 28.5),
        (False, "1900-02-28T12:00:00.000", 1428),
        (False, "1900-02-29T12:00:00.000", 1452),
        (False, "1900-03-01T12:00:00.000", 1476),
        (False, "1904-01-01T04:30:00.000", 35092.5),
        (True, "1904-01-01T04:30:00.000", 4.5),
        (True, "1904-01-02T04:30:00.000", 28.5),
        (True, "1904-03-01T12:00:00.000", 1452),
        (True, "1899-12-31T04:30:00.000", 4.5),
    ],
)
def test_2003_xml_writes_a_duration_as_a_date(read, code, is_1904, written, hours):
    assert values(read(excel_xml(with_age(written), code, is_1904, kind="DateTime")), "age") == [hours]


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize("code", ["", "h:mm", "General Date"])
def test_2003_xml_writes_a_date_as_in_the_calendar(read, is_1904, code):
    content = excel_xml(with_date("2025-12-31T18:00:00.000"), code, is_1904, kind="DateTime")
    assert values(read(content), "date") == [NEW_YEARS_EVE]


def test_an_age_with_the_format_of_a_date_is_no_duration(read):
    content = excel_xml(with_age("1903-06-03T00:00:00.000"), "Short Date", kind="DateTime")
    assert reasons(read(content)) == ["age is '1903-06-03', which is not a number"]


def clock():
    hours_and_minutes = number.TimeStyle(name="N")
    for part in (number.Hours(), number.Text(text=":"), number.Minutes()):
        hours_and_minutes.addElement(part)
    return [hours_and_minutes]


@pytest.mark.parametrize(
    ("null_date", "attributes", "hours"),
    [
        (None, {"valuetype": "time", "timevalue": "PT28H30M00S"}, 28.5),
        (None, {"valuetype": "time", "timevalue": "P1DT4H30M"}, 28.5),
        (None, {"valuetype": "float", "value": 1.1875}, 28.5),
        (None, {"valuetype": "date", "datevalue": "1899-12-31T04:30:00"}, 28.5),
        (None, {"valuetype": "date", "datevalue": "1900-02-28T12:00:00"}, 1452),
        ("1904-01-01", {"valuetype": "time", "timevalue": "PT1452H"}, 1452),
        ("1904-01-01", {"valuetype": "date", "datevalue": "1904-01-02T04:30:00"}, 28.5),
    ],
)
def test_durations_in_ods(read, null_date, attributes, hours):
    assert values(read(ods(with_age("04:30"), attributes, clock(), null_date=null_date)), "age") == [hours]


@pytest.mark.parametrize(
    ("null_date", "attributes"),
    [
        (None, {"valuetype": "time", "timevalue": "PT1104546H00M00S"}),
        (None, {"valuetype": "date", "datevalue": "2025-12-31T18:00:00"}),
        ("1904-01-01", {"valuetype": "time", "timevalue": "PT1069458H00M00S"}),
        ("1904-01-01", {"valuetype": "date", "datevalue": "2025-12-31T18:00:00"}),
    ],
)
def test_a_date_that_ods_shows_as_a_time(read, null_date, attributes):
    assert values(read(ods(with_date("18:00"), attributes, clock(), null_date=null_date)), "date") == [NEW_YEARS_EVE]
