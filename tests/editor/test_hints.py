"""Inlay hints, from what a real `terpd watch` stores."""

import json
import shutil

from editor import DATA, MODEL, place
from lsprotocol import types


async def test_a_value_shows_at_its_declaration_and_follows_the_watch(editor, watch):
    editor.write("w/m_data.csv", DATA)
    editor.open("w/m.py", MODEL)
    await editor.shows("w/m.py")
    assert await editor.hints("w/m.py") == []
    watch(editor.folder / "w")
    [hint] = await editor.hinted("w/m.py", "= 3")
    assert hint.position == place(MODEL, "k = Param(10)").end
    editor.type("w/m.py", MODEL)
    await editor.shows("w/m.py")
    assert "k: Param, 0 to 9\n= 3\n" in await editor.hover("w/m.py", "k)")
    assert await editor.hints("w/m.py", place(MODEL, "x = Input(10)")) == []
    editor.write("w/m_data.csv", "x,y\n1,8\n")
    await editor.hinted("w/m.py", "= 7")
    editor.write("w/m_data.csv", "x,y\n1,8\n1,9\n")
    await editor.hinted("w/m.py", "= 7 (older text; no program fits now)")


async def test_a_result_of_any_older_file_is_marked(editor, watch):
    model = "from lib import ten\n" + MODEL.replace("% 10", "% ten")
    editor.write("lib.py", "ten = 10\n")
    editor.write("m_data.csv", DATA)
    editor.open("m.py", model)
    stop = watch(editor.folder)
    await editor.hinted("m.py", "= 3")
    stop()

    moved = "# 😀\nz = = 1\n" + model
    editor.type("m.py", moved)
    [hint] = await editor.hinted("m.py", "= 3 (older text)")
    assert hint.position == place(moved, "Param(10)").end
    editor.type("m.py", model.replace("\n", "\r\n"))
    await editor.hinted("m.py", "= 3")
    for name, text in [("lib.py", "ten = 9\n"), ("m_data.csv", "x,y\n1,5\n")]:
        editor.type(name, text)
        await editor.hinted("m.py", "= 3 (older text)")
        editor.close(name)
        await editor.hinted("m.py", "= 3")
    editor.write("m_data.csv", "x,y\n1,5\n")
    await editor.hinted("m.py", "= 3 (older text)")
    shutil.rmtree(editor.folder / ".terpd")
    await editor.hinted("m.py")
    watch(editor.folder)
    await editor.hinted("m.py", "= 4")


async def test_values_are_exact_and_written_as_the_model_asks(editor, watch):
    model = """\
s = "😀"; wide, low = Param(2**64), Param(range(-9, 9))
mask = Param(2**16)  # format: hex
op = Param(2)  # values: add, sub
word = Param(["a\\nb", "c"])
pair[0] = Param(4)
pair[1] = Param(4)
for i in range(2):
    each[i] = Param(3)
many = Param(2)[100]
assert wide == 2**64 - 1 and low == -7 and mask == 255 and op == 1 and word != "c"
assert pair[0] == 2 and pair[1] == 3 and each[0] == 1 and each[1] == 2 and all(many)
"""
    editor.open("m.py", model)
    await editor.shows("m.py")
    watch(editor.folder)
    scalars = ["= 18446744073709551615", "= -7", "= 0x00ff", "= sub", '= "a\\nb"', "= 2", "= 3"]
    hints = await editor.hinted("m.py", *scalars, "each = [1, 2]", "= [" + "1, " * 20 + "…]")
    assert hints[0].position == place(model, "Param(2**64)").end
    assert hints[-1].tooltip == f"= {[1] * 100}"


async def test_of_several_tasks_the_one_whose_data_was_edited_last_is_shown(editor, watch):
    editor.write("w/m_a_data.csv", DATA)
    editor.write("w/m_b_data.csv", "x,y\n1,8\n")
    editor.open("w/m.py", MODEL)
    watch(editor.folder)
    editor.open("w/m_a_data.csv")
    await editor.hinted("w/m.py", "= 3 (m_a)")
    editor.open("w/m_b_data.csv")
    await editor.hinted("w/m.py", "= 7 (m_b)")


async def test_a_watch_above_the_nearest_store_is_heard_too(editor, watch):
    editor.write("w/m_data.csv", DATA)
    editor.write("w/.terpd/m.json", json.dumps({"format": 1, "status": "solved", "params": {"k": 9}}))
    editor.open("w/m.py", MODEL)
    await editor.hinted("w/m.py", "= 9 (older text)")
    watch(editor.folder)
    await editor.hinted("w/m.py", "= 3")


async def test_a_broken_result_is_ignored_and_an_editor_is_asked_only_what_it_can_do(unstarted):
    editor = unstarted
    await editor.start(types.ClientCapabilities())
    editor.write("good_data.csv", DATA)
    editor.write(".terpd/good.json", '{"format": 1, "params": {"k": 9}}')
    editor.write("bad_data.csv", DATA)
    editor.write(".terpd/bad.json", '{"format": 1, "par')
    for name, labels in [("good.py", ["= 9 (older text)"]), ("bad.py", [])]:
        editor.open(name, MODEL)
        await editor.shows(name)
        assert [hint.label for hint in await editor.hints(name)] == labels
    assert editor.refreshes == 0


async def test_new_hints_for_the_same_text_are_announced_twice_for_neovims_sake(editor):
    editor.write("m_data.csv", DATA)
    editor.write(".terpd/m.json", '{"format": 1, "params": {"k": 1}}')
    editor.open("m.py", MODEL)
    await editor.shows("m.py")
    await editor.hinted("m.py", "= 1 (older text)")
    editor.write(".terpd/m.json", '{"format": 1, "params": {"k": 2}}')
    await editor.wait(lambda: editor.refreshes == 1)
    await editor.hinted("m.py", "= 2 (older text)")
    await editor.wait(lambda: editor.refreshes == 2)
    for _ in range(2):
        await editor.hints("m.py")
    assert editor.refreshes == 2
