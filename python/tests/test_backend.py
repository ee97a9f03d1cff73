import subprocess
import textwrap

import pytest
import terpd
import terpd.backend
from conftest import ROOT, SCALE

CPSAT = ROOT / "examples/cpsat"


def conform(path):
    run = subprocess.run(["terpd", "conform", path, "--patience", "60"], capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout.count("ok  ")) == (0, 12), run.stdout + run.stderr


def test_the_example_in_the_docstring_conforms(tmp_path):
    path = tmp_path / "terpd-backend-every"
    path.write_text(textwrap.dedent(terpd.backend.__doc__.partition("\n\n")[2]))
    path.chmod(0o755)
    conform(path)
    # Each counterexample stops it, and it is asked again.
    model = "k = Param(4)\nx = Input(2**16)\nensure(x != 12345 * k + 77 or k == 3)"
    assert terpd.solve(model, backend="every", plugin_dir=tmp_path, jobs=1).params == {"k": 3}


def test_options_arrive_and_printing_does_no_harm(install):
    keywords = install("""
    options = [Option("k", 0, "", (0, 9)), Option("on", False, ""), Option("rate", 0.5, ""), Option("way", "a", "", choices="ab")]
    def solve(self, job, host):
        os.write(1, b"native noise\\n")
        print(*job.options.values())
        host.offer([job.options["k"]])
""")
    options = {"mine.k": 7, "mine.on": True, "mine.rate": 2, "mine.way": "b"}
    result = terpd.solve(SCALE, {"x": 3, "y": 21}, options=options, **keywords)
    assert result.params == {"k": 7}
    assert "native noise 7 True 2.0 b" in result.backends[0]["detail"]


@pytest.mark.parametrize(
    ("statement", "outcome", "detail"),
    [
        ("1 // 0", "crashed", "ZeroDivisionError at terpd-backend-mine:5"),
        ("pass", "gave_up", "nothing left"),
        ("host.offer([1])", "rejected", ""),
        ("return Outcome.UNSATISFIABLE", "rejected", "complete"),
    ],
)
def test_a_search_that_fails_says_how(install, statement, outcome, detail):
    result = terpd.solve(SCALE, {"x": 3, "y": 21}, **install(f"    def solve(self, job, host): {statement}"))
    assert (result.status, result.backends[0]["outcome"]) == ("unknown", outcome)
    assert detail in result.backends[0]["detail"]


def test_a_backend_says_what_it_lacks(install):
    keywords = install("    solve = None\n    def check(self, options): raise Unavailable('buy a licence')")
    with pytest.raises(terpd.Error, match="buy a licence"):
        terpd.solve(SCALE, {"x": 3, "y": 21}, **keywords)


def test_cpsat_conforms():
    conform(CPSAT / "terpd-backend-cpsat")


def test_cpsat_solves_a_task_of_the_paper():
    model, data, hypers = (
        ROOT / f"models/turing/turing{it}" for it in (".py", "_invert_data.json", "_invert_hypers.json")
    )
    result = terpd.solve(model, data, hypers, backend="cpsat", plugin_dir=CPSAT, jobs=1)
    assert (result.status, result.backend) == ("solved", "cpsat")
