"""Hover on cells, hypers and the language's own names."""

import re

from editor import DATA, MODEL, ROOT
from lsprotocol import types

CELLS = """\
n = Hyper()
rows = Input(range(-5, 6))[n, :8]
wide = Param(2**64)
op = Param(2)  # values: add, sub
word = Param(["up", "down"])[2]
stairs = [Param(i + 1) for i in range(n)]
total = Output(100)
def twice(op):
    return 2 * op
def len(wide):
    return [rows for rows in wide]
total.set_to(twice(op) + wide % 2)
"""


def code(text):
    return f"```python\n{text}\n```"


async def test_a_cell_has_its_domain_and_shape(editor):
    editor.write("m_hypers.json", '{"n": 3}')
    editor.open("m.py", CELLS)
    await editor.shows("m.py")
    for part, said in {
        "n =": "n: Hyper, 3",
        "rows =": "rows: Input, shape [3, :8], each -5 to 5",
        "wide % 2": "wide: Param, 0 to 18446744073709551615",
        "op) +": "op: Param, 0 to 1 (add, sub)",
        "word": 'word: Param, shape [2], each "up" or "down"',
        "stairs": "stairs: Param, shape [3], by cell only 0; 0 to 1; 0 to 2",
        "total.": "total: Output, 0 to 99",
    }.items():
        assert await editor.hover("m.py", part) == code(said)
    for hidden in ["op\n", "wide]", "rows for", "len(", "add, sub", "twice(op) +", " = Hyper"]:
        assert await editor.hover("m.py", hidden) is None


async def test_tasks_that_differ_are_listed(editor):
    for size in (2, 3):
        editor.write(f"m_{size}_hypers.json", f'{{"n": {size}}}')
    # Each has a warning of its own, which tells that it has been compiled.
    editor.open("m.py", "n = Hyper()\nk = Param(n)\nassert k\nif k == 0:\n    z = [0][n]\n")
    await editor.shows("m.py", "task: m_2", "task: m_3")
    assert await editor.hover("m.py", "k =") == code("# m_2\nk: Param, 0 to 1\n# m_3\nk: Param, 0 to 2")


async def test_a_text_that_does_not_parse_keeps_the_last_domains_and_says_so(editor):
    editor.open("m.py", "z = = 1\n" + MODEL)
    await editor.shows("m.py", "")
    assert await editor.hover("m.py", "k =") == code("k: Param") + "\n\nMore is known once the model compiles."
    editor.type("m.py", MODEL)
    await editor.shows("m.py")
    editor.type("m.py", "# moved\nz = = 1\n" + MODEL)
    await editor.shows("m.py", "")
    assert await editor.hover("m.py", "k)") == code("k: Param, 0 to 9") + "\n\nAs of the last text that compiled."


async def test_a_column_of_faulty_data_has_its_cells_domain(editor):
    editor.write("m.py", MODEL)
    editor.open("m_data.csv", DATA + "1,44\n")
    await editor.shows("m_data.csv", "44")
    assert await editor.hover("m_data.csv", "y") == code("y: Output, 0 to 9")


async def test_the_papers_dialect_may_be_indented(editor):
    editor.write("m_hypers.json", '{"const_n": 4}')
    editor.open("m.py", "  const_n = #__HYPERPARAM_const_n__\n  k = Param(const_n)\n  k.observe_value(1)\n")
    await editor.shows("m.py")
    assert await editor.hover("m.py", "const_n)") == code("const_n: Hyper, 4")
    assert await editor.hover("m.py", "k.") == code("k: Param, 0 to 3")


async def test_every_name_in_the_manual_has_a_meaning(editor):
    manual = (ROOT / "docs/language.md").read_text()
    listed = {row: " ".join(re.findall(r"`([a-z_ ]+)`", rest)).split() for row, rest in re.findall(r"^\| (\S+) \|(.*)", manual, re.MULTILINE)}
    stub = (ROOT / "python/terpd/model.py").read_text()
    uses = [("", name) for name in listed["Built-ins"] + re.findall(r"^def ([A-Za-z]+)", stub, re.MULTILINE)]
    uses += [("k.", name) for name in ["set_to", "set_to_constant", "observe_value"]]
    uses += [("k.", name) for row in ["Integers", "Lists", "Dictionaries", "Sets", "Strings"] for name in listed[row]]
    imports = ""
    for path in (ROOT / "daemon/lang/src/syntax/standard").glob("_*.py"):
        module = path.stem[1:]
        names = re.findall(r"^(?:def )?([a-z]\w*)(?:\(| =)", path.read_text(), re.MULTILINE)
        if module != "implicit":
            imports += f"import {module}\n"
            uses += [(f"{module}.", name) for name in names]
    assert len(uses) > 150
    lines = [f"{owner}{name}  # {at};" for at, (owner, name) in enumerate(uses)]
    editor.open("m.py", imports + MODEL + "\n".join(lines))
    for at, (_, name) in enumerate(uses):
        said = await editor.hover("m.py", f"{name}  # {at};")
        assert said and re.fullmatch(rf"```python\n[@\w]*\.?{name}\b.*\n```\n\n.+", said), name


async def test_an_imported_name_has_the_meaning_of_its_origin(editor):
    editor.open("m.py", "from math import gcd as g\nfrom itertools import *\n" + MODEL + "z = g(2, 4), chain([])\n")
    assert "greatest common divisor" in await editor.hover("m.py", "g(2")
    assert "itertools.chain" in await editor.hover("m.py", "chain")


async def test_the_users_text_cannot_leave_its_code_block(editor):
    editor.open("m.py", 'k = Param(["\\n```\\n![](x)", "<b>\\x1b"])  # values: ````, *b*\nassert k != ""\n')
    await editor.shows("m.py")
    opening, text, closing = (await editor.hover("m.py", "k =")).split("\n")
    assert (opening, closing) == ("`````python", "`````")
    assert "![](x)" in text and "*b*" in text and "\x1b" not in text


async def test_an_editor_without_markdown_gets_plain_text(unstarted):
    await unstarted.start(types.ClientCapabilities())
    unstarted.open("m.py", MODEL)
    await unstarted.shows("m.py")
    said = (await unstarted.hover_at("m.py", "k =")).contents
    assert said == types.MarkupContent(types.MarkupKind.PlainText, "k: Param, 0 to 9")
