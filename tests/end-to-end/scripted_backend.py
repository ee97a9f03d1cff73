"""An executable backend for the tests, written from docs/plugins.md alone. Its argument says how it behaves."""

import itertools
import json
import math
import os
import signal
import subprocess
import sys

MANNER = sys.argv[1]


def say(message):
    print(json.dumps(message), flush=True)


def log(text):
    with open("log", "a") as file:
        print(text, file=file)


def fits(problem, program, example):
    graph, values = problem["graph"], []
    for node in graph["nodes"]:
        ((kind, body),) = node["op"].items()
        if kind == "table":
            table, at = graph["tables"][body[0]], 0
            for size, argument in zip(table["shape"], body[1]):
                at = at * size + values[argument]
            values.append(table["values"][at])
        elif kind == "select":
            values.append(values[body[1][values[body[0]]]])
        else:
            values.append(body if kind == "const" else (program if kind == "param" else example["inputs"])[body])
    outputs = zip(graph["outputs"], example["outputs"])
    holds = all(values[node] == 1 for node in graph["conditions"])
    return holds and all(wanted in (None, values[node]) for node, wanted in outputs)


def search(problem):
    for program in itertools.product(*(range(cell["size"]) for cell in problem["params"])):
        if all(fits(problem, program, example) for example in problem["examples"]):
            say({"candidate": program})
            while (verdict := json.loads(input())) != "rejected":
                if verdict == "stop":
                    return "stopped"
                log("extended")
                problem["examples"] += verdict["extend"]
    return "unsatisfiable"


def misbehave():
    if MANNER == "chatty":
        print("Solving...", flush=True)
    elif MANNER == "misspelt":
        say({"candidat": [0]})
    elif MANNER == "quitting":
        print("no licence", file=sys.stderr)
        sys.exit(3)
    elif MANNER == "orphaning":
        subprocess.Popen(["sleep", "1000"])
        os.kill(os.getpid(), signal.SIGSEGV)
    elif MANNER == "greedy":
        _kept = b"x" * (400 << 20)
        signal.pause()
    while MANNER == "flooding":
        say({"progress": {}})
    while MANNER == "endless":
        sys.stdout.write("x" * 65536)
    while MANNER == "deaf":
        say({"candidate": [0]})
    log(f"pid {os.getpid()}")
    signal.pause()


if MANNER == "mute":
    signal.pause()
if MANNER == "stillborn":
    sys.exit("no such module")
for line in sys.stdin:
    request = json.loads(line)
    if request == "describe":
        about = {"name": "scripted", "version": "2.5", "view": "graph", "complete": True, "incremental": True}
        option = {"name": "most", "kind": {"integer": [0, 10**6]}, "default": 10**6, "help": "programs to try"}
        say({"described": {**about, "options": [option]}})
    elif "check" in request:
        say("checked")
    elif "solve" in request:
        problem, options = request["solve"]["problem"], request["solve"]["options"]["values"]
        if math.prod(cell["size"] for cell in problem["params"]) > options["most"]:
            say({"ended": {"gave_up": "too many programs"}})
        elif MANNER == "honest":
            say({"ended": search(problem)})
        elif MANNER == "lying":
            say({"ended": "unsatisfiable"})
        else:
            misbehave()
