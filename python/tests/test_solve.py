import doctest
import json
import pickle
import re
import subprocess

import pytest
import terpd
from conftest import HARD, JOBS, ROOT, SCALE

SEVEN = [{"x": 3, "y": 21}]


def test_the_example_in_the_docstring_holds():
    assert doctest.testmod(terpd) == (0, 4)


def test_the_examples_of_the_manual_hold(monkeypatch):
    monkeypatch.chdir(JOBS)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    text = (ROOT / "docs/python.md").read_text().replace("```", "")
    failed, tried = doctest.DocTestRunner(optionflags=flags).run(
        doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
    )
    assert (failed, tried > 5) == (0, True)


def test_a_result_has_the_fields_and_the_listing_of_the_command():
    files = [JOBS / "lcg.py", JOBS / "lcg_data.csv"]
    result = terpd.solve(*files, backend="sat")
    command = ["terpd", "solve", *files, "--backend", "sat"]
    fields = json.loads(subprocess.check_output([*command, "--json"]))
    assert fields.keys() == result.to_dict().keys() <= terpd.Result.__annotations__.keys()
    assert all(getattr(result, name) == fields[name] for name in fields.keys() - {"seconds", "backends"})
    assert str(result).splitlines()[1:] == subprocess.check_output(command, text=True).splitlines()[1:]
    assert result.cost is None


def test_a_program_runs_and_is_emitted():
    result = terpd.solve(JOBS / "crc.py", JOBS / "crc_8_data.csv", {"width": 8})
    emitted = {}
    exec(result.emit("python"), emitted)  # noqa: S102
    assert result.run(message=b"\x12\x34") == result.run(message="12 34") == emitted["run"](message=[0x12, 0x34])
    assert "#include" in result.emit("c")
    with pytest.raises(terpd.Error, match="python"):
        result.emit("rust")


def test_the_paper_s_dialect_runs_on_its_vars():
    model = "a = Var(4)\nb = Var(4)\nk = Param(4)\nb.set_to((a + k) % 4)"
    assert terpd.solve(model, [{"a": 1, "b": 3}]).run(a=3) == {"b": 1}


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({}, "`x`"),
        ({"x": 100}, "0 to 99"),
        ({"x": 1, "z": 1}, "no Input `z`"),
        ({"x": 0}, "zero"),
        ({"x": 50}, "assume"),
    ],
)
def test_a_run_refuses_bad_inputs_and_faults(inputs, message):
    result = terpd.solve(
        "x = Input(100)\ny = Output(9)\nk = Param(9)\nassume(x != 50)\ny.set_to(k // x)", {"x": 1, "y": 4}
    )
    with pytest.raises(terpd.Error, match=message):
        result.run(**inputs)


def test_unsatisfiable_and_unknown_are_results():
    result = terpd.solve(SCALE, [*SEVEN, {"x": 1, "y": 1}], explain=True)
    assert (result.status, result.params, result.core) == ("unsatisfiable", None, [0, 1])
    with pytest.raises(terpd.Error, match="no program"):
        result.run(x=1)
    result = terpd.solve(**HARD, timeout=0.1)
    assert (result.status, result.stopped) == ("unknown", "timeout")


def test_each_question_is_answered():
    assert len(terpd.solve(SCALE + "assert k < 3", [{"x": 0, "y": 0}], solutions=9).programs) == 3
    assert terpd.solve(SCALE, [*SEVEN, {"x": 1, "y": 1}, {"x": 2, "y": 14}], tolerate="40%").outliers == [1]
    sized = "n = Hyper()\nk = Param(n)\nassert k == 4"
    assert terpd.solve(sized, set={"n": 9}, minimize="n").minimum["value"] == 5
    result = terpd.solve("k = Param(9)\nx = Input(6)\nensure(x < k)\nminimize(k)")
    assert (result.params, result.cost["proved"], result.proof["method"]) == ({"k": 6}, True, "exhaustive")


def test_the_search_flags_take_effect(tmp_path):
    data = {"a": SEVEN, "b": [{"x": 1, "y": 2}]}
    result = terpd.solve(SCALE, data, train_batch="b", name="mine", seed=5, jobs=1, measure_memory=True)
    assert (result.task, result.params, result.peak_memory_mb > 0) == ("mine", {"k": 2}, True)
    (tmp_path / "config.yaml").write_text("timeout: 0")
    assert terpd.solve(**HARD, config=tmp_path / "config.yaml").stopped == "timeout"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "missing.py"}, "missing.py"),
        ({"model": 5}, "`model` must be a path"),
        ({"data": [{"x": 300, "y": 1}]}, "example 0: `x` is 300"),
        ({"data": [{"x": {1}}]}, "only integers"),
        ({"data": [{"x": 1.5}]}, "1.5"),
        ({"timeout": -1}, "`timeout` must be"),
        ({"timout": 1}, "did you mean `timeout`"),
        ({"jobs": 0}, "`jobs` must be"),
        ({"tolerate": 0.5}, "percentage"),
        ({"backend": "saat"}, "did you mean `sat`"),
        ({"options": {"anneal.kernal": 1}}, "did you mean `kernel`"),
        ({"config": "missing.yaml"}, "missing.yaml"),
        ({"progress": 1}, "a function"),
    ],
)
def test_bad_input_raises_one_type(arguments, message):
    with pytest.raises(terpd.Error, match=re.escape(message)) as caught:
        terpd.solve(**{"model": SCALE, "data": SEVEN, **arguments})
    assert caught.value.diagnostics[0]["severity"] == "error"


def test_an_error_shows_the_line_and_survives_pickling():
    with pytest.raises(terpd.Error) as caught:
        terpd.solve("k = Param(2)\nassert kk")
    error = pickle.loads(pickle.dumps(caught.value))
    assert "assert kk" in str(error)
    assert error.diagnostics[0]["line"] == 2


def test_a_warning_is_issued():
    with pytest.warns(terpd.InputWarning, match="`z` is ignored"):
        terpd.solve(SCALE, [{"x": 3, "y": 21, "z": 0}])


def test_a_notebook_gets_a_table_in_which_text_stays_text():
    model = 'tag = Param(["<b>", "<i>"])[2, 1]\nk = Param(99)  # format: hex\nassert tag[0, 0] == "<i>" and k == 31'
    html = terpd.solve(model, name="<script>")._repr_html_()
    assert "<tr><th>tag[0]</th><td>&lt;i&gt;</td></tr><tr><th>tag[1]</th><td style=" in html
    assert "<td>0x1f</td>" in html
    assert "<script>" not in html
    assert "<i>" not in html


def test_the_wheel_s_folder_has_the_package_s_version():
    assert f'"terpd-{terpd.__version__}.data/scripts/"' in (ROOT / "pyproject.toml").read_text()
