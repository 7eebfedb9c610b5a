import pytest

from fleetlife.data.errors import UserError
from fleetlife.data.settings.file import parse_settings
from support import ROOT


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[defaults]\n\ncheck_tme = 2", r"line 3: defaults.check_tme is not a setting \(did you mean check_time\?\)"),
        (
            "[defaults]\n# confidence = 1\nconfidence = 90",
            "line 3: defaults.confidence is 90, but should be less than 1",
        ),
        ("[defaults]\ncheck_time = nan", "line 2.*finite"),
        ("[defaults]\nshape = 2", "shape given without a law"),
        ("[defaults\n", "line 1"),
        ('[columns]\nx = "agee"', r"did you mean age\?"),
        ('[values]\nx = "broken"', "not a word of ours"),
        ('[reading]\nencoding = "base64"', "unknown encoding"),
    ],
)
def test_a_wrong_setting_is_named_with_its_line(text, complaint):
    with pytest.raises(UserError, match=complaint):
        parse_settings(text)


def test_every_example_in_the_new_settings_file_is_valid():
    lines = (ROOT / "data" / "settings" / "fleetlife.toml").read_text("utf-8").splitlines()
    settings = parse_settings(
        "\n".join(
            line.removeprefix("# ")
            if line[2:3] in '["1' or (" = " in line and line[2].islower()) or line.startswith("# 0")
            else line
            for line in lines
        )
    )
    assert (settings.defaults.check_time, settings.systems["radar"].elements[1].needed) == (2, 2)
