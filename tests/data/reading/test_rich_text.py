"""Footnote marks, powers, old values and hidden text within a cell. None stands for a rejected row."""

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import office, opendocument, style, table, text
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from saving import values

from fleetlife.data.errors import UnreadableError
from fleetlife.data.reading.formats.detect import sheets_of
from fleetlife.data.settings.reading import Reading


def age_of(tables):
    """Of the first row. The second is always a plain 700."""
    [found] = tables
    *first, second = found.rows["age"]
    assert (second, len(first) + len(found.rejected)) == (700, 1)
    return first[0] if first else None


def page(cell, head=""):
    return f"<html><head>{head}</head><table><tr><th>age<th>failed<tr><td>{cell}<td>1<tr><td>700<td>1</table>"


def html(runs):
    return page("".join(f"<{tag}>{piece}</{tag}>" if tag else piece for piece, tag in runs))


def excel_xml(runs):
    def row(*cells):
        comment = "<Comment><ss:Data>9</ss:Data></Comment>"
        data = '<ss:Data ss:Type="String" xmlns="http://www.w3.org/TR/REC-html40">'
        return "<Row>" + "".join(f"<Cell>{comment}{data}{cell}</ss:Data></Cell>" for cell in cells) + "</Row>"

    rich = "".join(f"<{tag.title()}><Font>{piece}</Font></{tag.title()}>" if tag else piece for piece, tag in runs)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    rows = row("age", "failed") + row(rich, 1) + row(700, 1)
    return f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet><Table>{rows}</Table></Worksheet></Workbook>'


def xlsx_by_openpyxl(runs):
    fonts = {"sup": {"vertAlign": "superscript"}, "sub": {"vertAlign": "subscript"}, "s": {"strike": True}}
    rich = CellRichText([TextBlock(InlineFont(**fonts[tag]), piece) if tag else piece for piece, tag in runs])
    book = openpyxl.Workbook()
    for row in (["age", "failed"], [rich, 1], [700, 1]):
        book.active.append(row)
    book.active["A2"].comment = openpyxl.comments.Comment("9", "clerk")
    return book.save


def xlsx_with_the_first_font_on_the_cell(runs):
    """As Excel saves it."""

    def save(path):
        fonts = {"sup": {"font_script": 1}, "sub": {"font_script": 2}, "s": {"font_strikeout": True}, "": {"bold": 1}}
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            sheet.write_column("A1", ["age", None, 700])
            sheet.write_column("B1", ["failed", 1, 1])
            (first, first_tag), *rest = [*runs, (" ", "")]
            pieces = [each for piece, tag in rest for each in (book.add_format(fonts[tag]), piece)]
            sheet.write_rich_string("A2", first, *pieces, book.add_format(fonts[first_tag]))

    return save


def xls(runs):
    fonts = {"sup": "escapement superscript", "sub": "escapement subscript", "s": "struck_out on", "": "bold on"}
    book = xlwt.Workbook()
    sheet = book.add_sheet("one")
    for place, cell in {(0, 0): "age", (0, 1): "failed", (1, 1): 1, (2, 0): 700, (2, 1): 1}.items():
        sheet.write(*place, cell)
    sheet.write_rich_text(1, 0, [(piece, xlwt.easyfont(fonts[tag])) for piece, tag in runs])
    return lambda path: book.save(str(path))


def ods(runs, line=("textlinethroughstyle", "solid")):
    book = opendocument.OpenDocumentSpreadsheet()
    fonts = {
        "sup": {"textposition": "33% 58%"},
        "sub": {"textposition": "sub 58%"},
        "s": dict([line]),
        "": {"textposition": "0% 100%", "textlinethroughstyle": "none"},
    }
    for tag, font in fonts.items():
        book.automaticstyles.addElement(style.Style(name=f"T{tag}", family="text"))
        book.automaticstyles.lastChild.addElement(style.TextProperties(**font))
    sheet = table.Table(name="one")
    for cells in ([[("age", "")], [("failed", "")]], [runs, [("1", "")]], [[("700", "")], [("1", "")]]):
        sheet.addElement(row := table.TableRow())
        for pieces in cells:
            row.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(comment := office.Annotation())
            comment.addElement(text.P(text="9"))
            cell.addElement(paragraph := text.P())
            for piece, tag in pieces:
                paragraph.addElement(text.Span(stylename=f"T{tag}", text=piece))
    book.spreadsheet.addElement(sheet)
    return lambda path: book.save(str(path))


@pytest.mark.parametrize("save", [html, excel_xml, xlsx_by_openpyxl, xlsx_with_the_first_font_on_the_cell, xls, ods])
@pytest.mark.parametrize(
    ("runs", "age"),
    [
        ([("1250", ""), ("1", "sup")], 1250),
        ([("1250", ""), ("1, 2", "sup")], 1250),
        ([("1", "sup"), ("1250", "")], 1250),
        ([("10", ""), ("a)", "sup")], 10),
        ([("1.2×10", ""), ("3", "sup")], 1200),
        ([("5·10", ""), ("-1", "sup")], 0.5),
        ([("1200", "s"), ("1250", "")], 1250),
        ([("12", ""), ("50", "")], 1250),
        ([("10", ""), ("3", "sup")], None),
        ([("12", ""), ("30", "sup")], None),
        ([("12", ""), ("1", "sup"), ("50", "")], None),
        ([("1250", ""), ("1", "sub")], None),
        ([("1250", "s")], None),
        ([("1", "sup")], None),
    ],
)
def test_rich_text_in_every_format(read, save, runs, age):
    assert age_of(read(save(runs))) == age


@pytest.mark.parametrize(
    ("written", "age"),
    [
        *((each, 1250) for each in ("1250¹", "1250¹²", "1250⁽¹⁾", "1250¹˒²", "1 250²", "1250ᵃ", "1,25·10³")),
        ("1250:30¹", 1250.5),
        ("1.2 x 10³", 1200),
        *((each, None) for each in ("10³", "2⁸", "10⁻³", "1250⁺", "1 10³", "12¹50", "²", "1250₁")),
    ],
)
def test_raised_characters_in_plain_text(read, written, age):
    assert age_of(read(f"age;failed\n{written};1\n700;1\n")) == age


def test_libreoffice_may_strike_out_by_the_type_of_line_alone(read):
    assert age_of(read(ods([("1200", "s"), ("1250", "")], line=("textlinethroughtype", "single")))) == 1250


def test_a_footnote_hides_no_ambiguity(read):
    with pytest.raises(UnreadableError, match=r"may be 1250 or 1\.250"):
        read("age;failed\n1,250¹;1\n700;1\n")
    with pytest.raises(UnreadableError, match="day or the month first"):
        read("date;asset;hours\n03/04/2025¹;A;1\n")


@pytest.mark.parametrize(
    "cell",
    [
        '<span style="display:none">001250</span>1250',
        '1250<span style="color:red; DISPLAY : None !important">7</span>',
        '<span style="visibility:hidden">00</span>1250<span style="visibility:hidden">0</span>',
        '<span style="visibility:hidden">7<b style="visibility:visible">1250</b></span>',
        '<span style="font-size:0">7</span><span style="opacity:0.0">7</span><span style="opacity:0.5">1250</span>',
        '<span style="position:absolute;left:-9999px">7</span>1250',
        """<span style='font-family: "a;display:none;"'>1250</span>""",
        """<span style='content: "/*"; display: none; quotes: "*/"'>7</span>1250""",
        '<span style="background: url(a;display:none;b)">1250</span>',
        '<span style="display: none ! important; display: inline">7</span>1250',
        r'<span style="d\69splay: /* key */ none">7</span><span style="font-size: 0em">7</span>1250',
        "<span hidden>1250</span>1250",
        "<span hidden><span>7</span>7<br>7</span>1250",
        "<input hidden><img class=sr-only><span hidden/>1250",
        '<span class="a sortkey">7</span>1250<span class=sr-only> hours</span>',
        "<del>1200</del><ins>1250</ins>",
        '<strike>1</strike><span style="text-decoration: line-through">2</span> 1250',
        "<b><s>1</b>2</s>1250",
        "<p hidden>7<p>1250",
        "1250<span hidden>7",
        "1250<sup>1",
        "</span></sup>1250",
        '1250<sup class=reference><a href="#n"><span>[</span>1<span>]</span></a></sup><sup>[note 2]</sup>',
        '1250<span style="vertical-align:super">1</span>',
        "1250<a class=footnote-ref>1</a>",
        "1250<sup>*</sup>",
        "1250<!-- 7 --><script>7</script><template>7</template>",
    ],
)
def test_what_a_page_does_not_show_is_no_part_of_a_number(read, cell):
    assert age_of(read(page(cell))) == 1250


@pytest.mark.parametrize(
    ("rules", "age"),
    [
        (".k {display: none}", 50),
        ("<!-- /* keys */ .other, td span.k {visibility: hidden} -->", 50),
        ("table > tbody > tr > td > #key {display: none}", 50),
        ("@media screen {.k {display: none}}", 50),
        (".k {position: absolute; clip: rect(0, 0, 0, 0)}", 50),
        ("span.k {display: none} .k {display: inline}", 50),
        (".k {display: none !important} #key {display: inline}", 50),
        ("td, tr {display: none}", 1250),
        (".k {display: none} .k {display: inline}", 1250),
        ("th .k, tr > .k, b.k, .k.other, .k:hover, .k::after {display: none}", 1250),
        ("@media print {.k {display: none}}", 1250),
        ("/* .k {display: none} */", 1250),
        ("td span:first-child {display: none}", None),
        ("@media (min-width: 600px) {.k {display: none}}", None),
        ("@import 'site.css';", None),
        ('.k {content: "}"; display: none}', 50),
        ('.other {content: "{"} .k {display: none}', 50),
        (r'.other {content: "\"{"} .k {display: none}', 50),
        ('.other {content: "/*"} .k {display: none} .other {content: "*/"}', 50),
        (".k {background: url(a}b); display: none}", 50),
        (".k {display: none; b {color: red}}", 50),
        (".k {display: none", 50),
        ("<![CDATA[ .k {display: none} ]]>", 50),
        ("@charset 'utf-8'; @media screen {a:hover {color: red} tr>td>.k {display: none}}", 50),
        ('.other {content: "} .k {display: none}"}', 1250),
        ('.k {font-family: "a;display:none;"}', 1250),
        ('.k {content: "@import"}', 1250),
        ('[title="a, .k, b"] {display: none}', None),
        ('[title="a::b"], .k:not(:hover) {display: none}', None),
        (":is(b, .k, i) {display: none}", None),
        ("td {.k {display: none}}", None),
        (".k {@media (min-width: 600px) {display: none}}", None),
    ],
)
def test_style_blocks(read, rules, age):
    cell = "<span id=key class=k>12</span>50"
    assert age_of(read(page(cell, f"<style>{rules}</style>"))) == age
    assert age_of(read(page(cell) + f"<style>{rules}</style>")) == age


def test_digits_that_a_missing_style_sheet_may_part_are_no_number(read):
    link = '<link rel="stylesheet" href="site.css">'
    assert age_of(read(page("<span class=k>1250</span>1250", link))) is None
    assert age_of(read(page("<span class=k>1250</span><sup>1</sup>", link))) == 1250


def test_footnotes_on_headers_names_words_and_dates(read):
    content = (
        "<table><tr><th>date<sup>1</sup><th>asset<th>part_type<th>event"
        "<tr><td>2025-03-10<sup>2</sup><td>UR-10<sup>3</sup><td>CO<sub>2</sub> tank, 5 m<sup>3</sup><td>install<sup>4"
    )
    [[date, *names]] = values(read(content), "date", "asset", "part_type", "event")
    assert (str(date), names) == ("2025-03-10 00:00:00", ["UR-10", "CO2 tank, 5 m³", "install"])


def test_a_struck_out_value_is_never_an_empty_cell(read):
    [found] = read("<table><tr><th>age<th>failed<th>entry_age<tr><td>900<td>1<td><del>400</del>")
    assert found.rejected["reason"].tolist() == ["entry_age is '<del>400</del>', which is not a number"]


def test_excel_hides_the_end_of_a_long_text(read):
    content = (
        '<html><meta name=Generator content="Microsoft Excel 15"><table><tr><td>part_type<td>age<td>failed'
        "<tr><td>Fuel pu<span style='display:none'>mp</span><td>900<td>1"
        "<tr><td>Fan<td>12<span style='display:none'>50</span><td>1"
    )
    [found] = read(content)
    assert (found.rows["part_type"].tolist(), found.rejected["line"].tolist()) == (["Fuel pump"], [3])


@pytest.mark.parametrize(
    ("header", "row", "entry_age"),
    [
        ("<th hidden>entry_age", "<td hidden><span hidden>7</span>400<sup>1</sup>", 400),
        ("<th>entry_age", '<td style="display:none">400', 400),
        ("<th class=sr-only>entry_age", '<td style="visibility:hidden"><b>400</b>', 400),
        ("", "<td hidden>400", 0),
        ("<th hidden>entry_age", "", 0),
    ],
)
def test_hidden_cells_shift_no_column(read, header, row, entry_age):
    content = f"<table><tr>{header}<th>age<th>failed<tr>{row}<td>900<td>1<tr>{row}<td>950<td>0</table>"
    assert values(read(content), "entry_age", "age", "failed") == [[entry_age, 900, True], [entry_age, 950, False]]


def test_rows_that_are_hidden_in_any_way_are_read_and_named(tmp_path):
    (tmp_path / "page").write_text(
        "<style>.old {display: none}</style><table><tr><td>1<tr hidden><td>2<tr class=old><td>3"
        "<tbody hidden><tr><td>4<tbody><tr><td>5</table>"
    )
    [sheet] = sheets_of(tmp_path / "page", Reading())
    assert (next(sheet.chunks).cells, sheet.hidden_lines) == ([["1"], ["2"], ["3"], ["4"], ["5"]], {2, 3, 4})


def test_a_table_within_a_cell_and_cells_within_a_form(read):
    inner = "<table><tr><td><s>x</table>"
    content = f"<table><form><tr><th>age<th>failed</tr></form><tr><font><td>12{inner}50</td></font><td>1</table>"
    assert values(read(content), "age") == [1250]
