import json
import subprocess
import sys

import pytest
import terpd
from conftest import JOBS, ROOT

IMPORT = "from terpd.model import *\n"


def test_pyright_finds_the_mistakes_in_a_model_and_none_in_the_library(tmp_path):
    models = list((ROOT / "models").glob("*/*.py"))
    assert len(models) > 15
    for path in models:
        (tmp_path / path.parent.name).mkdir(exist_ok=True)
        text = path.read_text().replace("from dummy import", "from terpd.model import")
        (tmp_path / path.parent.name / path.name).write_text(IMPORT + text)
    (tmp_path / "wrong.py").write_text(IMPORT + "x = Param(1.5)\nInput(2)[3][0].set_to()\nensur(x)\n")
    command = [sys.executable, "-m", "pyright", "--outputjson", "--pythonpath", sys.executable, "--level", "error", "."]
    report = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).stdout)
    errors = [it for it in report["generalDiagnostics"] if it["severity"] == "error"]
    assert report["summary"]["filesAnalyzed"] == len(models) + 1
    places = [(it["file"].rpartition("/")[2], it["range"]["start"]["line"]) for it in errors]
    assert places == [("wrong.py", 1), ("wrong.py", 2), ("wrong.py", 3)], errors


def test_the_import_means_nothing_to_terpd():
    result = terpd.solve(IMPORT + (JOBS / "lcg.py").read_text(), JOBS / "lcg_data.csv")
    assert result.status == "solved"


def test_python_refuses_to_run_a_model():
    with pytest.raises(terpd.Error, match="terpd solve"):
        exec(IMPORT + "k = Param(2)", {})  # noqa: S102
