"""The page, in headless Chromium."""

import json
import os
import re
import subprocess

from conftest import HARD, ROWS, SCALE
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_saved_model_brings_its_new_program_without_a_reload(watch, page):
    page.goto(watch.start().url)
    expect(page.get_by_role("heading", name="No task yet")).to_be_visible()
    page.evaluate("window.loadedOnce = true")

    watch.save("scale.py", SCALE)
    watch.save("scale_data.csv", ROWS)
    expect(page.locator("#program td")).to_have_text("6")
    expect(page.locator("#race [data-outcome=solved]")).to_be_visible()

    watch.save("scale.py", SCALE.replace("k * x", "2 * k * z"))
    expect(page.locator("#diagnostics pre")).to_contain_text("y.set_to(2 * k * z)")
    expect(page.locator("#diagnostics mark")).to_have_text("z")
    expect(page.locator("#diagnostics .place")).to_have_text("scale.py:4:18")
    expect(page.locator("#program")).to_be_hidden()

    watch.save("scale.py", SCALE.replace("k * x", "2 * k * x"))
    expect(page.locator("#program td ins")).to_have_text("3")
    expect(page.locator("#program td del")).to_have_text("6")
    expect(page.locator("#diagnostics")).to_be_hidden()

    page.get_by_role("button", name="Copy").click()
    expect(page.locator("#python").get_by_role("status")).to_have_text("copied")
    emit = [os.environ["TERPD"], "emit", "scale.py", "--program", ".terpd/scale.json"]
    emitted = subprocess.check_output(emit, cwd=watch.folder, text=True)
    assert page.evaluate("navigator.clipboard.readText()") == emitted

    (watch.folder / "scale_data.csv").unlink()
    expect(page.get_by_role("heading", name="No task yet")).to_be_visible()
    assert page.evaluate("window.loadedOnce")


def test_it_reconnects_after_a_restart_and_never_sends_the_token_meanwhile(scale, page):
    page.goto(scale.url)
    expect(page.locator("#program td")).to_have_text("6")
    asked = []
    page.on("request", lambda request: asked.append(request.url + json.dumps(request.headers)))
    scale.stop()
    expect(page.locator("#connection")).to_have_text("reconnecting")
    scale.save("scale_data.csv", "x,y\n2,14\n")
    scale.start()
    expect(page.locator("#program td")).to_have_text("7")
    expect(page.locator("#connection")).to_have_text("live")
    assert asked and not any(scale.token in request for request in asked)

    scale.stop()
    (scale.folder / ".terpd/.page").unlink()
    scale.start(port=str(scale.port))
    expect(page.get_by_role("alert")).to_contain_text("another token")


def test_a_failed_example_shows_its_steps_and_exact_values(watch, page):
    model = "x = Input(2**64)\ny = Output(2**64)\nk = Param(2**64)\nmixed = x ^ k\ny.set_to(mixed)\n"
    key = 2**64 - 3
    batches = [
        {"batch_name": "train", "instances": [{"x": 0, "y": key}]},
        {"batch_name": "test", "instances": [{"x": 1, "y": key ^ 1}, {"x": 2, "y": key}]},
    ]
    watch.save("wide.py", model)
    watch.save("wide_data.json", json.dumps(batches))
    page.goto(watch.start().url)
    expect(page.locator("#program td")).to_have_text(str(key))
    page.get_by_role("button", name="test · 2").click()
    expect(page.locator(".tally")).to_have_text("1 passed1 failed")
    page.get_by_role("button", name="example 1: failed").click()
    expect(page.locator(".outputs td")).to_have_text([str(key), str(key ^ 2)])
    expect(page.locator(".outputs mark")).to_have_text(str(key ^ 2))
    expect(page.locator(".steps tbody tr").first).to_have_text(f"4mixed = x ^ kmixed = {key ^ 2}")
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".run h3")).to_have_text("Example 0passed")


def test_markup_in_names_data_and_a_plugins_words_stays_text(watch, page, tmp_path):
    plugin = tmp_path / "terpd-backend-loud"
    described = {"described": {"name": "loud", "version": "1", "view": "words"}}
    plugin.write_text(
        "#!/bin/sh\nwhile read -r line; do case $line in\n"
        f"*describe*) echo '{json.dumps(described)}';;\n"
        f"*solve*) echo '{json.dumps({'ended': {'gave_up': MARKUP}})}';;\n"
        "*check*) echo '\"checked\"';;\nesac; done\n"
    )
    plugin.chmod(0o755)
    watch.save("terpd.yaml", "strategy: sequential\nportfolio: [{name: loud, seeds: 1}, {name: sat}]\n")
    words = f"WORDS = ['a', '{MARKUP}']\nx = Input(WORDS)\ny = Output(WORDS)\nk = Param(WORDS)\n"
    watch.save(f"{MARKUP}.py", f"{words}z = k if x else x  # {MARKUP}\ny.set_to(z)\n")
    batch = {"batch_name": MARKUP, "instances": [{"x": MARKUP, "y": MARKUP}]}
    watch.save(f"{MARKUP}_data.json", json.dumps([batch]))
    watch.save(f"{MARKUP}.csv", "x\n1\n")
    page.goto(watch.start("--plugin-dir", tmp_path).url)
    page.get_by_role("button", name="example 0: passed").click()
    parts = ["#tasks", "#name", "#program", "#python", "#race", "#notices", ".tabs", ".inputs", ".steps"]
    for part in parts:
        expect(page.locator(part)).to_contain_text(MARKUP)
    watch.save(f"{MARKUP}.py", f"{words}y.set_to(wrong)  # {MARKUP}\n")
    expect(page.locator("#diagnostics pre")).to_contain_text(MARKUP)
    expect(page.locator("nav img, main img")).to_have_count(0)


def test_a_running_race_shows_its_cores_and_its_best_miss(watch, page):
    watch.save("hard.py", HARD)
    page.goto(watch.start("--backend", "anneal", "--jobs", "2").url)
    expect(page.locator("#state")).to_have_text("searching")
    expect(page.locator(".lanes .labels span")).to_have_text(["core 1", "core 2"])
    expect(page.locator(".standings tr")).to_have_text(re.compile("^annealracing.*candidates"))
    expect(page.locator("figcaption")).to_have_text("Best miss, in wrong outputsanneal 1")


def test_a_cost_is_charted_with_its_exact_value(watch, page):
    watch.save("cheap.py", f"k = Param(10)\nassert k > 2\nminimize({2**60} + k)\n")
    page.goto(watch.start().url)
    expect(page.locator("#state")).to_have_text("solved")
    expect(page.locator("figcaption", has_text="Best cost")).to_contain_text(f"cost {2**60 + 3}")


def test_examples_that_conflict_are_marked(watch, page):
    watch.save("scale.py", SCALE)
    watch.save("scale_data.csv", "x,y\n2,12\n2,14\n")
    page.goto(watch.start("--explain").url)
    expect(page.locator(".tally")).to_have_text("2 conflicting")
    expect(page.locator("#race [data-outcome=unsatisfiable]")).to_be_visible()
    expect(page.get_by_text("No program fits these 2 examples")).to_be_visible()
    page.get_by_role("button", name="example 1: conflicting").click()
    expect(page.locator(".outputs td")).to_have_text(["14", "no program"])


def test_fmgd_shows_its_loss_and_its_marginals(watch, page):
    watch.save("shift.py", "x = Input(4)\ny = Output(4)\nk = Param(4)\ny.set_to((x + k) % 4)\n")
    watch.save("shift_data.csv", "x,y\n0,3\n2,1\n")
    page.goto(watch.start("--backend", "fmgd", "--jobs", "1").url)
    expect(page.locator("#state")).to_have_text("solved")
    expect(page.get_by_role("img", name="Loss over time")).to_be_visible()
    expect(page.locator("#heat .shades i")).to_have_count(4)
    expect(page.locator("#heat .likeliest")).to_have_text("3")


def test_many_tasks_are_found_by_keyboard_in_a_narrow_window(watch, page):
    # Data without a model is a task that needs no search.
    for number in range(500):
        watch.save(f"lost/task{number}_data.csv", ROWS)
    page.set_viewport_size({"width": 640, "height": 800})
    page.goto(watch.start().url)
    expect(page.locator("#tally")).to_have_text("500 error")
    page.keyboard.press("j")
    expect(page.locator("#name")).to_have_text("lost/task1")
    page.keyboard.type("/task49\n")
    expect(page.get_by_role("option")).to_have_count(11)
    page.keyboard.press("End")
    expect(page.locator("#diagnostics")).to_contain_text("task499")
    page.reload()
    expect(page.locator("#name")).to_have_text("lost/task499")
    assert page.locator("main").evaluate("it => it.scrollWidth <= it.clientWidth")


def test_one_failure_is_found_among_100_000_examples(watch, page):
    rows = [{"x": at % 100, "y": 6 * (at % 100)} for at in range(100_000)]
    rows[87_654]["y"] = 1
    batches = [{"batch_name": "train", "instances": rows[:9]}, {"batch_name": "all", "instances": rows}]
    watch.save("scale.py", SCALE)
    watch.save("scale_data.json", json.dumps(batches))
    page.goto(watch.start().url)
    page.get_by_role("button", name="all · 100,000").click()
    expect(page.locator(".tally")).to_contain_text("99,999 passed1 failed")
    page.keyboard.press("n")
    expect(page.locator(".run h3")).to_have_text("Example 87654failed")
    expect(page.locator(".outputs td")).to_have_text(["1", "324"])
    expect(page.locator(".squares button")).to_have_count(400)
