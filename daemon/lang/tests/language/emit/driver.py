"""Reads `[[path, [inputs, ...]], ...]`, and writes what each file's `run` gives for each inputs.

That is its outputs, or the text of its exception.
"""

import copy
import json
import runpy
import sys


def outcome(run, inputs):
    given = copy.deepcopy(inputs)
    try:
        outputs = run(**given)
    except Exception as error:  # noqa: BLE001
        return repr(error)
    assert given == inputs, "the inputs have changed"
    return outputs


results = []
for path, runs in json.load(sys.stdin):
    run = runpy.run_path(path)["run"]
    results.append([outcome(run, inputs) for inputs in runs])
json.dump(results, sys.stdout)
