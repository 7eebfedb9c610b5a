import datetime
import hashlib
import json
import shutil
import zipfile

import numpy as np
import pytest

from decided import revoke, table_of
from fleetlife.data.dossier import archive
from fleetlife.data.dossier.contents import Evidence
from fleetlife.data.errors import UserError
from fleetlife.flows.dossier import wording
from support import Fleet, cli, without_report

pytestmark = pytest.mark.usefixtures("no_report")

HOSTILE = "<script>x</script>'); DROP TABLE ledger; --"
AGES = {f"L{number}": 1300 + number for number in range(60)} | {HOSTILE: 1120, "young": 400}
#: The hostile serial fails twice past the resource.
LIVES = table_of(AGES, failed=[HOSTILE]) + f"\npump,{HOSTILE},1290,1"


def written(fleet, entry, target):
    result = cli("dossier", fleet.root, entry, target)
    assert result.exit_code == 0, result.output
    return target


def member(path, name):
    with zipfile.ZipFile(path) as packed:
        return packed.read(name).decode()


@pytest.fixture(scope="module")
@without_report()
def signed(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("signed")).settings("[defaults]\ndesignated_resource = 1000")
    fleet.write("pumps.csv", LIVES).run()
    assert fleet.approve("pump", 1250).exit_code == 0
    return fleet


@pytest.fixture(scope="module")
def dossier(signed, tmp_path_factory):
    return written(signed, 1, tmp_path_factory.mktemp("dossiers") / "pump.zip")


def forged(dossier, target, change=lambda evidence: None, members=None):
    """As a stranger who knows the format could make it, with every digest right."""
    evidence = json.loads(member(dossier, "evidence.json"))
    change(evidence)
    with zipfile.ZipFile(dossier) as old, zipfile.ZipFile(target, "w") as new:
        contents = {name: old.read(name) for name in old.namelist()} | {"evidence.json": json.dumps(evidence)}
        for name, content in (contents | (members or {})).items():
            new.writestr(name, content)
        new.comment = old.comment
    body = target.read_bytes()[:-64]
    target.write_bytes(body + hashlib.sha256(body).hexdigest().encode())
    return target


def test_the_page_has_the_claim_every_leader_and_every_failure(dossier):
    page = member(dossier, "dossier.html")
    assert "With 90% confidence, at least 90% of the units that reach 1,000 hours go on to 1,250" in page
    assert all(f"<td>L{number}</td>" in page for number in range(60))
    failures = page[page.index("Failures past the resource") : page.index("The leaders, and where")]
    assert (failures.count("&lt;script&gt;"), "1,120" in failures, "1,290" in failures) == (2, True, True)
    assert ("<script" in page, "young" in page, "extension_proposed" in page, "Signature" in page) == (
        False,
        False,
        True,
        True,
    )
    assert hashlib.sha256(member(dossier, "evidence.json").encode()).hexdigest() in page


def test_it_verifies(dossier):
    result = cli("verify", dossier)
    assert (result.exit_code, "NO" in result.stdout) == (0, False)


def test_any_changed_byte_fails(dossier, tmp_path):
    content = dossier.read_bytes()
    for place in {
        0,
        *np.random.default_rng(0).integers(len(content), size=100),
        *range(len(content) - 200, len(content)),
    }:
        (changed := tmp_path / "changed.zip").write_bytes(
            content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]
        )
        with pytest.raises(UserError, match="changed"):
            archive.unpack(changed, tmp_path / "originals")
    assert cli("verify", changed).exit_code == 1


@pytest.mark.slow
def test_it_verifies_after_its_records_were_corrected_forgotten_and_deleted(signed, dossier, tmp_path):
    fleet = signed.copy(tmp_path / "fleet")
    assert fleet.approve("pump", 1100, "--serial", "young").exit_code == 0
    fleet.edit("pumps.csv", "L1,1301", "L1,901").run()
    assert cli("forget", fleet.root, "pumps.csv").exit_code == 0
    (fleet.workspace.records / "pumps.csv").unlink()
    fleet.run()
    assert [path.read_text().strip() for path in fleet.workspace.originals.iterdir()] == [LIVES]
    revoke(fleet, 1)
    later, second = (written(fleet, entry, tmp_path / f"{entry}.zip") for entry in (1, 2))
    assert "only an approval has a dossier" in cli("dossier", fleet.root, 3, tmp_path / "3.zip").stderr
    shutil.rmtree(fleet.root)
    assert member(later, "evidence.json") == member(dossier, "evidence.json")
    assert "This approval was revoked" in member(later, "dossier.html")
    assert [cli("verify", each).exit_code for each in (later, second)] == [0, 0]


@pytest.mark.slow
def test_a_second_approval_on_windows_of_a_log_verifies_and_speaks_ukrainian(fleet, tmp_path):
    def log(*events):
        rows = (f"{day},A{unit},pump,S{unit},{event}" for day, event in events for unit in range(25))
        return "\n".join(["date,asset,part_type,serial,event", *rows])

    settings = 'language = "uk"\n[defaults]\ndesignated_resource = 100\nunit = "days"\nclock = "calendar"'
    fleet.settings(settings, '[reading.files."log.csv"]\nwindow = true')
    fleet.write("log.csv", log(("2024-01-01", "install"), ("2024-05-10", "check"))).run()
    assert fleet.approve("pump", 125).exit_code == 0
    fleet.write("log.csv", log(("2024-05-30", "check"))).run()
    assert fleet.approve("pump", 150).exit_code == 0
    path = written(fleet, 2, tmp_path / "second.zip")
    assert "які досягли 125" in member(path, "dossier.html")
    assert cli("verify", path).exit_code == 0


@pytest.mark.slow
def test_a_figure_that_differs_fails_and_another_version_is_named(dossier, tmp_path):
    def change(evidence):
        evidence["proposal"]["proposed_resource"] = 1400
        evidence["run"]["version"] = "0.0.9"

    result = cli("verify", forged(dossier, tmp_path / "forged.zip", change))
    assert (result.exit_code, "made by fleetlife 0.0.9" in result.stdout) == (1, True)
    assert ["proposed_resource", "1400", "1250", "NO"] in [line.split() for line in result.stdout.splitlines()]


@pytest.mark.slow
def test_a_strangers_names_are_never_paths_or_sql(dossier, tmp_path):
    outside = tmp_path / "outside.csv"

    def change(evidence):
        evidence["files"][0]["path"] = str(outside)
        evidence["approval"]["made_by"] = "\x1b[2J"
        evidence["approval"]["part_type"] = f"x'; COPY runs TO '{outside}'; --"

    result = cli("verify", forged(dossier, tmp_path / "forged.zip", change, {f"../../../..{outside}": "x"}))
    assert (result.exit_code, "name no part type" in result.stderr) == (1, True)
    assert (outside.exists(), "\x1b" in result.stdout) == (False, False)


@pytest.mark.parametrize(
    ("section", "field", "value", "complaint"),
    [
        ("file", "sha256", "../../outside", "files.0.sha256"),
        ("file", "sha256", "0" * 64, "lacks the file pumps.csv"),
        ("run", "as_of_given", "soon", "run.as_of_given"),
        (None, "format", 2, "newer fleetlife"),
    ],
)
def test_a_malformed_dossier_is_refused(dossier, tmp_path, section, field, value, complaint):
    def change(evidence):
        {"file": evidence["files"][0], "run": evidence["run"], None: evidence}[section][field] = value

    with pytest.raises(UserError, match=complaint):
        archive.unpack(forged(dossier, tmp_path / "forged.zip", change), tmp_path / "originals")


def test_it_replaces_no_other_file_and_stays_out_of_the_records(signed):
    assert "is no dossier" in cli("dossier", signed.root, 1, signed.workspace.settings).stderr
    assert "do not belong" in cli("dossier", signed.root, 1, signed.workspace.records / "1.zip").stderr


@pytest.mark.parametrize(
    ("part", "change", "words"),
    [
        ("approval", {"serials": ["L1", "L2"]}, "for these serials: L1, L2."),
        ("approval", {"until": datetime.date(2030, 5, 1)}, "lapses on 2030-05-01."),
        ("approval", {"resource": 1400}, "goes further, to 1,400. The records did not support that."),
        ("approval", {"is_extension": False}, "extends no resource, so it needed no evidence."),
        ("proposal", {"proposed_resource": 1000}, "The records supported no extension."),
        ("proposal", {"weakest_level": "maker = B"}, "weakest for maker = B."),
        ("proposal", {"survival_shown": 0.5, "method": "likelihood"}, "rests on life laws that were fitted"),
        ("proposal", {"survival_shown": 0.5, "method": "assumed_shape"}, "that was assumed, and not shown."),
        (None, {"missing_files": ["pumps.csv"]}, "was not kept: pumps.csv."),
        (None, {"leaders": None}, "The list of leaders and their failures is missing"),
        (None, {"findings": None}, "The findings are missing"),
        (None, {"gamma_percent": None}, "γ and the confidence are missing"),
    ],
)
def test_what_narrows_or_weakens_a_claim_is_said_only_where_it_applies(dossier, part, change, words):
    def told(evidence):
        sections = (wording.decision_in, wording.claim_in, wording.limits_of_claim, wording.gaps_in)
        return " ".join(sentence for section in sections for sentence in section(evidence))

    evidence = Evidence.model_validate_json(member(dossier, "evidence.json"))
    update = {part: getattr(evidence, part).model_copy(update=change)} if part else change
    assert words not in told(evidence)
    assert words in told(evidence.model_copy(update=update))
