"""What numpy cuts and parses, against Python."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from irregulator.formats.sources import integer_rows, splitting
from irregulator.formats.sources.source import open_source

WORDS = st.text("0123456789", min_size=1, max_size=20) | st.text("019/:.é", min_size=1, max_size=20)
CELLS = [
    "0",
    "7",
    "007",
    "12345678901",
    "9" * 16,
    "0.37",
    "-0.5",
    ".5",
    "5.",
    "2.0",
    "1.2.3",
    "1e-5",
    "-",
    "é",
]


@given(st.lists(st.lists(WORDS, max_size=4), max_size=5), st.sampled_from([" ", "\t", "  ", "\xa0"]))
def test_a_scan_gives_each_number_and_the_first_byte_of_each_word(lines, gap):
    found = integer_rows.scan("\n".join(map(gap.join, lines)).encode())
    assert {found.number(row): found.codes(row).tolist() for row in range(len(found))} == {
        number: [int(word) if word.isdigit() and len(word) < 19 else -word.encode()[0] for word in line]
        for number, line in enumerate(lines, 1)
        if line
    }


@pytest.mark.parametrize("mark", " ,;\t")
def test_the_lines_below_the_top_are_read_like_those_in_it(mark, monkeypatch, tmp_path):
    rng = random.Random(mark)
    lines = [mark.join(rng.choices([*CELLS, ""], k=rng.randint(0, 5))) for _ in range(500)]
    (path := tmp_path / "table").write_text(f"1{mark}2\n" * 200 + "\n".join(lines), "utf-8")
    monkeypatch.setattr(integer_rows, "_BLOCK", 100)

    def read():
        with open_source(path, {}) as source:
            table = splitting.text_table(source)
        return table.line.tolist(), table.pairs() >= 0, table.entries(table.fields()[2]).astype(str).tolist()

    quick = read()
    monkeypatch.setattr(splitting, "_SPECIAL", splitting._SPECIAL | {"7"})
    slow = read()
    assert (quick[0], quick[1].tolist(), quick[2]) == (slow[0], slow[1].tolist(), slow[2])
