"""Diagnostics follow the unsaved text of all of a task's files."""

import pytest
from editor import DATA, MODEL, place
from lsprotocol import types

IMPORTER = "from lib import mix\n" + MODEL.replace("(x + k)", "mix(x, k)")
LIBRARY = "def mix(a, b):\n    return a + b\n"


async def test_a_mistake_comes_with_its_help_and_goes_when_mended(editor):
    editor.open("m.py", MODEL)
    await editor.shows("m.py")
    editor.type("m.py", MODEL + "print(x)\n")
    [found] = await editor.shows("m.py", "\nhelp: ")
    assert "print" in found.message
    assert found.range.start == types.Position(4, 0)
    assert (found.severity, found.source) == (types.DiagnosticSeverity.Error, "terpd")
    editor.type("m.py", MODEL)
    await editor.shows("m.py")


async def test_a_warning_is_no_error(editor):
    editor.write("m_data.csv", DATA)
    editor.open("m.py", MODEL.replace("y.set_to", "z = "))
    [found] = await editor.shows("m.py", "never set")
    assert found.severity == types.DiagnosticSeverity.Warning


async def test_closing_clears_all_the_files_of_a_task(editor):
    editor.write("m_data.csv", "x,y\n1,44\n")
    editor.open("m.py", MODEL)
    await editor.shows("m_data.csv", "44")
    editor.close("m.py")
    await editor.shows("m_data.csv")
    await editor.shows("m.py")


async def test_unsaved_data_is_checked_against_an_unsaved_model(editor):
    editor.write("m.py", MODEL)
    editor.open("m_data.csv", DATA)
    await editor.shows("m_data.csv")
    editor.type("m_data.csv", DATA + "2,44\n")
    [found] = await editor.shows("m_data.csv", "44")
    assert found.range == place(DATA + "2,44\n", "44")
    editor.type("m.py", MODEL.replace("Output(10)", "Output(50)"))
    await editor.shows("m_data.csv")
    editor.close("m.py")
    await editor.shows("m_data.csv", "44")


async def test_a_model_is_told_of_an_error_in_a_file_that_is_not_open(editor):
    editor.write("m_data.csv", DATA + "2,44\n")
    editor.open("m.py", MODEL)
    [found] = await editor.shows("m.py", "m_data.csv:3: ")
    assert found.related_information[0].location.uri == editor.uri("m_data.csv")
    editor.open("m_data.csv")
    await editor.shows("m.py")


async def test_an_unsaved_import_is_read_in_place_of_its_file(editor):
    editor.write("m.py", IMPORTER)
    editor.write("m_data.csv", DATA)
    editor.open("lib.py", LIBRARY)
    await editor.shows("lib.py")
    broken = LIBRARY.replace("a + b", "a + nowhere")
    editor.type("lib.py", broken)
    [found] = await editor.shows("lib.py", "unknown name `nowhere`")
    assert found.range == place(broken, "nowhere")
    editor.type("lib.py", LIBRARY.replace("mix", "blend"))
    await editor.shows("m.py", "`lib.py` has no `mix`")
    editor.close("lib.py")
    await editor.shows("m.py")


async def test_files_that_were_never_saved_make_a_task(editor):
    editor.type("m.py", MODEL)
    await editor.shows("m.py")
    editor.type("m.py", IMPORTER)
    await editor.shows("m.py", "there is no `lib.py`")
    editor.type("lib.py", LIBRARY)
    await editor.shows("m.py")
    editor.type("m_data.json", '[{"x": 1, "y": 44}]')
    await editor.shows("m_data.json", "44")
    assert not list(editor.folder.iterdir())


async def test_changes_on_the_disk_are_noticed(editor):
    editor.open("m.py", IMPORTER)
    await editor.shows("m.py", "there is no `lib.py`")
    editor.write("lib.py", LIBRARY)
    await editor.shows("m.py")
    editor.write("m_data.csv", "x,y\n1,44\n")
    await editor.shows("m_data.csv", "44")
    editor.write("m_data.csv", "x,y\n1,55\n")
    await editor.shows("m_data.csv", "55")
    (editor.folder / "m_data.csv").unlink()
    await editor.shows("m_data.csv")
    await editor.shows("m.py")


async def test_data_that_is_no_text_is_an_error(editor):
    editor.write("m_data.csv", b"PK\x03\x04\x00\x00\x00")
    editor.open("m.py", MODEL)
    await editor.shows("m_data.csv", "not a text file")


@pytest.mark.parametrize(("start", "newline"), [("", "\n"), ("", "\r\n"), ("", "\r"), ("\ufeff", "\r\n")])
async def test_positions_count_utf16_units_with_any_line_ending(editor, start, newline):
    lines = ['s = "é😀"; größe = Param(7); t = first', "# 😀", 'u = "𝄞\t漢" + zweite_ä', ""]
    text = start + newline.join(lines)
    editor.open("m.py", text)
    found = await editor.shows("m.py", "`first`", "`zweite_ä`")
    assert [one.range for one in found] == [place(text, "first"), place(text, "zweite_ä")]
    assert (await editor.hover_at("m.py", "ße")).range == place(text, "größe")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
async def test_positions_in_a_file_on_the_disk_leave_out_its_mark(editor, encoding):
    data = '[{"x": "😀", "y": 44},\r\n {"x": "😀", "y": 55}]'
    editor.write("m_data.json", data.encode(encoding))
    editor.open("m.py", 'x = Input("a😀")\ny = Output(10)\nk = Param(10)\ny.set_to(k)\n')
    found = await editor.shows("m_data.json", "44", "55")
    assert [one.range for one in found] == [place(data, "44"), place(data, "55")]


async def test_a_control_character_of_the_users_is_escaped(editor):
    editor.write("m.py", MODEL)
    editor.open("m_data.json", '[{"x": 1, "y": 4, "a\\u001b[2J": 1}]')
    [found] = await editor.shows("m_data.json", "[2J")
    assert "\x1b" not in found.message


async def test_a_model_too_deep_to_parse_is_told_so(editor):
    editor.open("m.py", MODEL + "z = " + "(" * 100_000)
    await editor.shows("m.py", "nested deeper")


async def test_the_last_of_many_quick_edits_is_the_one_that_shows(editor):
    editor.open("m.py", MODEL)
    await editor.shows("m.py")
    for count in range(200):
        editor.type("m.py", f"{MODEL}z = name{count}\n")
    await editor.shows("m.py", "`name199`")
    for told in editor.told("m.py")[1:]:
        assert f"`name{told.version - 2}`" in told.diagnostics[0].message
