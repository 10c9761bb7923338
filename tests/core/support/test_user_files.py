"""Users' bytes as text, and files that are replaced in one move."""

import os
import stat

import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core.support.files import decode, text_of, write_atomically

WESTERN = ["Länge", "T (°C)", "µm", "Preis €", "coût", "a–b", "m²", "‰", "±", "“q”", "yield"]
OTHER = ["σ", "温度", "Выход", "Δp"]


def table_of(names):
    return ",".join(names) + "\r\n1.5,2\r\n"


@given(st.lists(st.sampled_from(WESTERN + OTHER), min_size=1), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_unicode_is_read_whatever_its_signs(names, encoding):
    assert decode(table_of(names).encode(encoding)).text == table_of(names)


@given(st.lists(st.sampled_from(WESTERN), min_size=1))
def test_the_western_code_page_is_read(names):
    assert decode(table_of(names).encode("cp1252")).text == table_of(names)


@pytest.mark.parametrize("encoding", ["shift-jis", "cp1251", "gbk", "utf-8-sig"])
def test_the_text_gives_the_same_bytes_again(encoding):
    content = table_of(["Выход"]).encode(encoding)
    text, found = decode(content)
    assert text.encode(found) == content


def test_line_ends_become_line_feeds():
    assert text_of(b"\xef\xbb\xbfa\r\nb\rc\n") == "a\nb\nc\n"


def test_a_new_file_gets_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    write_atomically(tmp_path / "new", "text")
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such permissions.")
def test_an_old_file_keeps_its_permissions_but_not_its_time(tmp_path):
    path = tmp_path / "old"
    path.touch(0o640)
    os.utime(path, (0, 0))
    write_atomically(path, "text")
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    assert path.stat().st_mtime > 0


def test_a_refusal_leaves_nothing_behind(tmp_path):
    with pytest.raises(ZeroDivisionError):
        write_atomically(tmp_path / "new", "text", check=lambda: 1 / 0)
    assert os.listdir(tmp_path) == []
