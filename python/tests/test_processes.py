import json
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import terpd
from conftest import HARD, SCALE, children, wait_for_no_children


def test_progress_comes_on_the_calling_thread_and_no_worker_is_left():
    seen = []
    terpd.solve(SCALE, {"x": 3, "y": 21}, backend="sat", progress=lambda it: seen.append((it, threading.get_ident())))
    assert {("compiled", None), ("started", "sat")} <= {(step.event, step.backend) for step, _ in seen}
    assert {thread for _, thread in seen} == {threading.get_ident()}
    assert children() == []


def test_an_exception_in_the_callback_ends_the_search():
    def refuse(step):
        if step.measures:
            raise LookupError

    with pytest.raises(LookupError):
        terpd.solve(**HARD, progress=refuse)
    wait_for_no_children()


def test_another_thread_runs_during_a_search_and_ctrl_c_ends_it():
    script = f"""
import os, signal, threading, terpd
from conftest import children, wait_for_no_children
def interrupt():
    while len(children()) < 2:
        pass
    os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
try:
    terpd.solve(**{HARD!r}, jobs=2)
except KeyboardInterrupt:
    wait_for_no_children()
    print("interrupted")
"""
    folder = __file__.rpartition("/")[0]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=folder, timeout=120) == b"interrupted\n"


def test_threads_solve_at_once():
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda k: terpd.solve(SCALE, {"x": 1, "y": k}).params["k"], range(8))
    assert list(found) == list(range(8))


def test_a_backend_that_crashes_costs_only_itself(install):
    keywords = install(f"    def solve(self, job, host): os.kill(os.getppid(), {signal.SIGKILL.value})")
    result = terpd.solve(SCALE, {"x": 3, "y": 21}, **keywords)
    assert (result.status, result.backends[0]["outcome"]) == ("unknown", "crashed")
    assert children() == []


def test_a_watch_follows_its_folder(tmp_path):
    def save(text):
        (tmp_path / "saved").write_text(text)
        (tmp_path / "saved").rename(tmp_path / "scale_data.json")

    (tmp_path / "scale.py").write_text(SCALE)
    save(json.dumps({"x": 1, "y": 2}))
    with terpd.watch(tmp_path) as events:
        assert next(events) == terpd.WatchEvent("started", "scale")
        results = (event.result for event in events if event.result)
        assert next(results).run(x=4) == {"y": 8}
        with pytest.raises(terpd.Error, match="watch"):
            terpd.watch(tmp_path)
        save(json.dumps({"x": 1, "y": 5000}))
        assert next(results).status == "error"
        (tmp_path / "scale_data.json").unlink()
        assert next(events).event == "removed"
    assert list(events) == []
    assert children() == []
    terpd.watch(tmp_path).close()


def test_a_missing_folder_is_refused_at_once(tmp_path):
    with pytest.raises(terpd.Error, match="missing"):
        terpd.watch(tmp_path / "missing")
