"""Which files are models, and which tasks they have."""

import shutil

from editor import DATA, MODEL, ROOT
from lsprotocol import types

SIZED = "n = Hyper()\n" + MODEL + "z = [1, 2][n]\n"
ORDINARY = {
    "script.py": "import os\n\nclass A:\n    x = 1.5\nprint(os.getcwd(), len([]))\n",
    "broken.py": "def f(:\n    len(x\n",
    "dag.py": "from airflow.models import Param\nlimit = Param(5)\nprint(len(limit))\n",
    "own.py": "class Param:\n    pass\nk = Param(3)\nlen(k)\n",
    "star.py": "from pyomo.environ import *\np = Param(4)\nv = Var(2)\nlen(v)\n",
    "host.py": f'import terpd\n# k = Param(2)\nlen(terpd.solve("""\n{MODEL}"""))\n',
    "sales.py": "import pandas\nprint(len(pandas.read_csv('sales_data.csv')))\n",
}


async def test_nothing_is_said_of_ordinary_python_or_of_its_data(editor):
    editor.open("sales_data.csv", "region,len\nnorth,1.5\n")
    editor.open("lost_data.json", "{")
    for name, text in ORDINARY.items():
        editor.open(name, text)
    # The second answer comes after all that the files above have started.
    for text, *parts in [(MODEL,), (MODEL + "z = nowhere\n", "nowhere")]:
        editor.type("m.py", text)
        await editor.shows("m.py", *parts)
    for name in [*ORDINARY, "sales_data.csv"]:
        assert await editor.hover(name, "len") is None
        assert await editor.hints(name) == []
    assert {one.uri for one in editor.published} == {editor.uri("m.py")}


async def test_a_file_becomes_a_model_and_stops_being_one(editor):
    editor.open("m.py", "z = 1.5\n")
    editor.type("m.py", "z = 1.5\nk = Param(2)\n")
    await editor.shows("m.py", "")
    editor.type("m.py", "z = 1.5\n")
    await editor.shows("m.py")


async def test_every_file_of_the_library_is_right_and_each_model_is_known(editor):
    shutil.copytree(ROOT / "models", editor.folder / "models", ignore=shutil.ignore_patterns(".terpd"))
    models = sorted(path.relative_to(editor.folder) for path in editor.folder.rglob("*.py"))
    assert len(models) > 20
    for name in models:
        editor.open(name)
        await editor.shows(name)
        editor.close(name)
    assert not [one for one in editor.published if one.diagnostics]


async def test_data_goes_to_the_model_with_the_longest_prefix_anywhere_in_the_workspace(editor):
    editor.write("data/add.py", MODEL)
    editor.write("models/add_wide.py", MODEL.replace("Output(10)", "Output(50)"))
    editor.open("data/add_wide_1_data.csv", "x,y\n1,44\n")
    editor.open("data/add_1_data.csv", "x,y\n1,44\n")
    await editor.shows("data/add_wide_1_data.csv")
    await editor.shows("data/add_1_data.csv", "44")


async def test_without_a_workspace_the_files_own_folder_is_searched(unstarted):
    editor = unstarted
    await editor.start(has_workspace=False)
    editor.write("data/m_far_data.csv", "x,y\n1,55\n")
    editor.write("models/m_data.csv", "x,y\n1,44\n")
    editor.open("models/m.py", MODEL)
    await editor.shows("models/m.py", "44")
    assert not editor.told("data/m_far_data.csv")
    event = types.WorkspaceFoldersChangeEvent([types.WorkspaceFolder(editor.folder.as_uri(), "w")], [])
    editor.client.workspace_did_change_workspace_folders(types.DidChangeWorkspaceFoldersParams(event))
    await editor.shows("data/m_far_data.csv", "55")


async def test_a_mistake_that_only_some_tasks_have_names_them(editor):
    for task, size in [("small", 1), ("large", 5)]:
        editor.write(f"m_{task}_data.csv", DATA)
        editor.write(f"m_{task}_hypers.yaml", f"n: {size}")
    editor.open("m.py", SIZED)
    await editor.shows("m.py", "\ntask: m_large")
    editor.type("m_large_hypers.yaml", "n: 0")
    await editor.shows("m.py")
    editor.type("m.py", SIZED + "w = nowhere\n")
    [found] = await editor.shows("m.py", "nowhere")
    assert "task:" not in found.message


async def test_a_model_without_data_has_the_hypers_of_its_name(editor):
    editor.open("m.py", SIZED)
    await editor.shows("m.py", "hyperparameter")
    editor.write("m_hypers.json", '{"n": 1}')
    await editor.shows("m.py")


async def test_the_config_names_files_and_sets_hypers(editor):
    config = "tasks:\n  t: {model: ../lib/m.py, data: rows.csv, set: {n: 1}}\n"
    editor.write("lib/m.py", SIZED)
    editor.write("w/terpd.yaml", config)
    editor.open("w/rows.csv", "x,y\n1,44\n")
    await editor.shows("w/rows.csv", "44")
    editor.type("w/terpd.yaml", config + "timeuot: 1\n")
    await editor.shows("w/terpd.yaml", "timeuot")
    editor.type("w/terpd.yaml", config.replace("n: 1", "n: 7"))
    await editor.shows("w/terpd.yaml")
    await editor.shows("lib/m.py", "7")


async def test_two_data_files_of_one_name_are_an_error_of_the_model(editor):
    editor.write("m_data.csv", DATA)
    editor.write("m_data.tsv", DATA.replace(",", "\t"))
    editor.open("m.py", MODEL)
    await editor.shows("m.py", "belong to the same task")


async def test_an_import_with_cells_is_checked_only_as_part_of_its_model(editor):
    editor.write("m.py", "from machine import k\nassert k == 1\n" + MODEL.replace("k = Param(10)\n", ""))
    editor.write("m_data.csv", DATA)
    editor.write("m_hypers.json", '{"n": 4}')
    editor.open("machine.py", "n = Hyper()\nk = Param(n)\n")
    await editor.shows("machine.py")
    assert "k: Param, 0 to 3" in await editor.hover("machine.py", "k =")


async def test_a_buffer_stands_for_its_file_under_any_link(editor):
    editor.write("lib/real.py", MODEL)
    editor.write("w/m_data.csv", "x,y\n1,44\n")
    (editor.folder / "w/m.py").symlink_to("../lib/real.py")
    editor.open("w/m_data.csv")
    await editor.shows("w/m_data.csv", "44")
    editor.type("lib/real.py", MODEL.replace("Output(10)", "Output(50)"))
    await editor.shows("w/m_data.csv")
