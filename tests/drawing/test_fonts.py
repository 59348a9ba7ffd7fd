import shutil
import warnings
from pathlib import Path

import matplotlib
import pytest

from irregulator.core.errors import InputNotice
from irregulator.drawing import draw, fonts

ARABIC, HIRAGANA = "\u0639\u0644\u064a", "\u306e"


@pytest.fixture
def installed(monkeypatch, tmp_path):
    """The folder of the machine's fonts, which holds only a damaged one and a last resort."""
    (tmp_path / "damaged.ttf").write_text("no font")
    shutil.copy(own_font("LastResortHE-Regular"), tmp_path)
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: [*map(str, tmp_path.iterdir())])
    return tmp_path


def own_font(name):
    return Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")


def test_a_script_that_the_italic_lacks_is_set_in_a_font_that_has_it(installed):
    stix = shutil.copy(own_font("STIXGeneral"), installed)
    with warnings.catch_warnings(action="error"):
        assert fonts.lettering(["Erdős", HIRAGANA]) == {HIRAGANA: (HIRAGANA, Path(stix))}
        assert draw([(ARABIC, HIRAGANA)], []).render("pdf").startswith(b"%PDF")


def test_a_character_that_no_font_has_is_written_as_its_code_with_a_notice(installed):
    with pytest.warns(InputNotice, match="no installed font"):
        assert fonts.lettering([f"a{HIRAGANA}"])[f"a{HIRAGANA}"][0] == "a[U+306E]"
