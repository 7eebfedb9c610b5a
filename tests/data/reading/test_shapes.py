"""The layouts that maintenance systems export: tests/cases/shapes, and others of their kinds."""

import pytest

from fleetlife.data.errors import UnreadableError
from fleetlife.fitting import fit
from shared_fleets import AS_OF_DECEMBER_31, CASES, READING, USUAL, files_of_case
from support import case

SEVEN = (2.1564, 1037.9)
LIVES = [(310, True), (480, True), (620, False), (790, True), (905, True), (1150, True), (1300, False)]


def weibull(fleet, part_type=None):
    own = f"WHERE part_type = '{part_type}'" if part_type else ""
    [found] = fit(fleet.table(f"FROM lifetimes {own}"), "weibull").itertuples()
    return pytest.approx((found.shape, found.scale), rel=1e-4)


def shape(name, reading=""):
    """The one file of a case, with its settings for reading. It is named after the case, and so is its part type."""
    [path] = (CASES / "shapes" / name / "records").iterdir()
    return {name + path.suffix: path, READING: f"[reading.files.'{name}{path.suffix}']\n{reading}"}


def proposals(fleet, part_type):
    return fleet.rows(f"SELECT extension, limited_by FROM extension_proposals WHERE part_type = '{part_type}'")


#: Each case's settings for reading, and its Weibull.
FITS = {
    "airframe_hours_on_off": (
        'columns = { "A/C hours on" = "install_meter", "A/C hours off" = "removal_meter" }',
        SEVEN,
    ),
    "interval_bounds_no_status": ('columns = { from = "age", to = "age_upper" }', (1.5283, 737.67)),
    "last_inspected_end_time": ("", (1.7225, 700.78)),
    "aligned_tabs": ("", SEVEN),
    "space_delimited": ("", SEVEN),
    "count_column_ignored": ("", (1.7987, 2254.1)),
}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        pytest.param(name, law, marks=USUAL.given(shape(name, reading)), id=name)
        for name, (reading, law) in FITS.items()
    ],
)
def test_the_fit(built, name, expected):
    assert not built.rows(f"FROM rejected_rows WHERE starts_with(path, '{name}')")
    assert weibull(built, name) == expected


@pytest.mark.slow
def test_the_fit_of_dates_of_install_and_removal(fleet):
    case("shapes/install_removal_dates", fleet.root).build("2024-01-01")
    assert not fleet.rows("FROM rejected_rows")
    assert weibull(fleet) == (3.4898, 672.36)


@AS_OF_DECEMBER_31.given(
    {
        **files_of_case("shapes/log_without_event_column", "belts"),
        READING: """[reading.files."belts/swaps.csv"]
                    set = { event = "replacement" }
                    [reading.files."belts/breakdowns.csv"]
                    set = { event = "failure" }""",
    }
)
def test_the_fit_of_logs_without_a_column_of_events(built):
    assert not built.rows("FROM rejected_rows WHERE path LIKE 'belts/%'")
    assert weibull(built, "belt") == (3.1576, 170.48)


@USUAL.given(files_of_case("shapes/crash_cell_ends_in_comma", "comma"))
def test_a_file_that_cannot_be_read_stops_no_other(built):
    assert built.exit_code == 3
    assert built.statuses("comma") == {"good.csv": "loaded", "orders.csv": "set_aside"}
    assert weibull(built, "good") == SEVEN
    assert "fleetlife inspect" in built.findings_naming("file_set_aside", "comma/orders.csv")[0]


@USUAL.given(
    {
        "failure_times_only.csv": CASES / "shapes/failure_times_only/records/lives.csv",
        "failure_times_ukrainian.csv": CASES / "shapes/failure_times_ukrainian/records/lives.csv",
        "parts of lists.csv": "part_type,designated_resource\nfailure_times_only,200\nfailure_times_ukrainian,200",
    }
)
@pytest.mark.parametrize(("name", "rejected"), [("failure_times_only", 0), ("failure_times_ukrainian", 1)])
def test_a_list_of_failures_is_fitted_but_extends_nothing(built, name, rejected):
    assert weibull(built, name) == (2.5094, 910.34)
    assert built.findings("no_survivors", name)
    assert proposals(built, name) == [(0, "no_survivors")]
    assert built.value(f"SELECT count(*) FROM rejected_rows WHERE path = '{name}.csv'") == rejected


@USUAL.given(
    shape("blank_means_working", 'values.event = { E7 = "failed" }'),
    shape("blank_means_working", 'values.event = { E7 = "failed", "" = "working" }'),
)
def test_blanks_beside_failures_are_asked_about(after_each_night):
    asked, answered = after_each_night
    assert not asked.rows("FROM lifetimes WHERE path = 'blank_means_working.csv'")
    assert '"" = "working"' in asked.findings_naming("file_set_aside", "blank_means_working.csv")[0]
    assert weibull(answered, "blank_means_working") == SEVEN


@pytest.mark.parametrize(("name", "since_overhaul"), [("tsn_beside_tso", "TSO"), ("two_row_header", "ППР")])
@pytest.mark.slow
def test_several_clocks_are_asked_about(tmp_path, name, since_overhaul):
    fleet = case(f"shapes/{name}", tmp_path).build()
    assert "several clocks" in fleet.findings("file_set_aside")[0]
    fleet.settings(f'[columns]\n"{since_overhaul}" = "age"').build()
    assert weibull(fleet) == SEVEN


@USUAL.given(
    {
        **shape("wear_wide", 'layout = "wide"'),
        "wear_without_part_type.csv": CASES / "shapes/wear_without_part_type/records/pads.csv",
        "parts of pads.csv": "part_type,wear_limit\nwear_wide,10\nwear_without_part_type,10",
    }
)
@pytest.mark.parametrize("name", ["wear_wide", "wear_without_part_type"])
def test_wear(built, name):
    assert built.rows(f"SELECT status, rows_rejected FROM files WHERE path = '{name}.csv'") == [("loaded", 0)]
    assert built.rows(f"SELECT units, speed FROM wear_fits WHERE part_type = '{name}'") == [(3, pytest.approx(0.01))]


def table(header, row, lives=LIVES):
    return "\n".join([header, *(row(number, age, failed) for number, (age, failed) in enumerate(lives, 1))])


WITHOUT_SETTINGS = {
    "hours on and off": table(
        "Aircraft hours at install,Aircraft hours at removal,Removal reason",
        lambda n, age, failed: f"{n * 100},{n * 100 + age},{'Unscheduled' if failed else 'Scheduled'}",
    ),
    "hours on and off, in Ukrainian": table(
        "Наліт при встановленні;Наліт при знятті;Причина зняття",
        lambda n, age, failed: f"{n},5;{n + age},5;{'відмова' if failed else 'планове'}",
    ),
    "hours on and off under two rows": table(
        "Зав. №;Установка;Снятие;Отказ\n;налет;налет;", lambda n, age, failed: f"{n};{n};{n + age};{int(failed)}"
    ),
    "units under the header": table("Наработка;Отказ\nч;", lambda n, age, failed: f"{age};{int(failed)}"),
    "one clock": table("S/N,TSO,Status", lambda n, age, failed: f"{n},{age},{'F' if failed else 'S'}"),
    "lined up with spaces": table(
        "Serial no   Operating time   Failed\n---------   --------------   ------",
        lambda n, age, failed: f"{f'B {n}':<12}{age:>14}   {int(failed)}",
    ),
    "equal bounds, and inf": table("lower,upper", lambda n, age, failed: f"{age},{age if failed else 'inf'}"),
    "equal bounds, and blanks": table("left,right", lambda n, age, failed: f"{age},{age if failed else ''}"),
    "start and stop": table("start,stop,event", lambda n, age, failed: f"0,{age},{int(failed)}"),
}


@USUAL.given({f"headers/{form}.txt": content.encode() for form, content in WITHOUT_SETTINGS.items()})
def test_usual_headers_need_no_setting(built):
    lives = built.rows(
        "SELECT part_type, list((age, failed) ORDER BY age) FROM lifetimes WHERE path LIKE 'headers/%' GROUP BY ALL"
    )
    assert dict(lives) == dict.fromkeys(WITHOUT_SETTINGS, LIVES)


@pytest.mark.parametrize(
    "pair",
    [
        "TSN,TSI",
        "Time since new,Time since overhaul",
        "СНЭ,ППР",
        "Hours,TSO",
        "CSN,CSO",
        "Напрацювання ЗПЕ,Напрацювання ППР",
    ],
)
def test_no_pair_of_clocks_is_guessed_between(read, pair):
    with pytest.raises(UnreadableError, match="several clocks"):
        read(table(f"{pair},failed", lambda n, age, failed: f"{age + 3000},{age},{int(failed)}"))


@pytest.mark.slow
def test_an_ignored_column_that_may_matter_gets_its_own_warning(fleet):
    columns = {"Censoring flag": (1, "failed"), "Hours at start": (100, "entry_age"), "Units in group": (12, "count")}
    for header, (cell, _) in columns.items():
        fleet.write(f"{header}.csv", f"age,failed,Cost,{header}\n310,1,7.5,{cell}\n480,0,7.5,{cell}")
    for message, (header, (_, ours)) in zip(
        sorted(fleet.build().findings("column_may_matter")), columns.items(), strict=True
    ):
        assert f"{header!r} looks like" in message and f'"{ours}"' in message
    assert not fleet.settings(f"[columns]\nignore = {list(columns)}").build().findings("column_may_matter")


def with_ages_lost(of_failures):
    """200 lives. After the first 40, either the failures or the survivors have no readable age."""
    lives = [(1000 + 10 * number, number % 4 == 0) for number in range(200)]
    return table(
        "age,failed", lambda n, age, failed: f"{'?' if failed == of_failures and n > 40 else age},{int(failed)}", lives
    )


@USUAL.given(
    {
        "failures lost.csv": with_ages_lost(of_failures=True),
        "survivors lost.csv": with_ages_lost(of_failures=False),
        "parts with a bias.csv": "part_type,designated_resource\nfailures lost,500\nsurvivors lost,500",
    }
)
@pytest.mark.parametrize(("name", "verdict"), [("failures lost", "too long"), ("survivors lost", "too short")])
def test_rejections_that_bias_a_fit_are_named_and_stop_the_extension(built, name, verdict):
    assert verdict in built.findings("biased_fit", name)[0]
    assert proposals(built, name) == [(0, "biased_fit")]


@USUAL.given({"few lost.csv": table("age,failed", lambda n, age, failed: f"{age},{int(failed)}") + "\n?,1\n?,0"})
def test_a_few_rejections_are_no_bias(built):
    assert not built.findings("biased_fit", "few lost")


@USUAL.given(
    {
        "stored.csv": "age,status\n100,failed\n200,Stored\n300,running",
        READING: "[reading.files.'stored.csv']\nvalues.stored = 'ignore'",
    }
)
def test_rows_with_an_ignored_word_are_skipped_and_counted(built):
    counts = built.rows("SELECT rows_loaded, rows_rejected, rows_skipped FROM files WHERE path = 'stored.csv'")
    assert counts == [(2, 0, 1)]


def test_a_mapping_for_one_file_leaves_the_others_alone(read):
    settings = '[columns]\nx = "age"\n[reading.files."b*"]\ncolumns = { y = "age" }'
    [a] = read("x,y,failed\n1,2,1", settings, "a.csv")
    [b] = read("x,y,failed\n3,4,1", settings, "b.csv")
    assert a.rows[["part_type", "age"]].to_numpy().tolist() == [["a", 1]]
    assert b.rows[["part_type", "age"]].to_numpy().tolist() == [["b", 4]]


def test_survivors_in_a_column_of_their_own_are_not_dropped(read):
    with pytest.raises(UnreadableError, match="Put all ages into one column"):
        read("Time to failure,Suspension time\n310,700\n480,900\n620,")
