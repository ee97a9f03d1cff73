"""Finds programs for models: Python in which some values are unknown.

>>> import terpd
>>> model = "x = Input(100); y = Output(100); k = Param(10); y.set_to(k * x)"
>>> result = terpd.solve(model, data=[{"x": 3, "y": 21}])
>>> result.status, result.params, result.run(x=5)
('solved', {'k': 7}, {'y': 35})
"""

from terpd._errors import Error, InputWarning
from terpd._native import VERSION
from terpd._result import Result
from terpd._solve import Progress, solve
from terpd._watch import Watch, WatchEvent, watch

__all__ = ["Error", "InputWarning", "Progress", "Result", "Watch", "WatchEvent", "solve", "watch"]
__version__ = VERSION
