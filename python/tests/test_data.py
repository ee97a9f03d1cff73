import numpy as np
import pandas as pd
import pytest
import terpd
from conftest import JOBS, SCALE

XOR = "x = Input(2**64)[:2]  # format: hex\ny = Output(2**64)  # format: hex\nk = Param(2**64)\ny.set_to(x[-1] ^ k)"


def test_numpy_arrays_and_scalars_are_exact():
    data = [{"x": np.array([1, 2**64 - 1], dtype=np.uint64), "y": np.uint8(17)}]
    result = terpd.solve(XOR, data, seed=np.int64(1))
    assert result.params == {"k": 2**64 - 1 ^ 17}
    assert result.run(x=np.array([17])) == {"y": 2**64 - 1}


def test_a_frame_s_integers_are_not_read_as_hex():
    frame = pd.DataFrame({"x": [np.array([3, 20])], "y": np.array([2**63 + 17], dtype=np.uint64), "note": [0.5]})
    assert terpd.solve(XOR, frame).params == {"k": 2**63 + 17 ^ 20}


@pytest.mark.parametrize("blank", [np.nan, None, pd.NA])
def test_a_frame_is_read_as_a_table(blank):
    columns = {"X": [3, 50, 20], "Y": [21, blank, 140], "Batch": ["train", "train", "test"]}
    result = terpd.solve(SCALE, pd.DataFrame({**columns, "When": pd.to_datetime(["2020-01-01"] * 3)}))
    assert result.params == {"k": 7}
    assert result.batches == {"train": {"passed": 2, "total": 2}, "test": {"passed": 1, "total": 1}}


def test_a_frame_holds_strings_and_negative_numbers():
    result = terpd.solve(JOBS / "names.py", pd.read_csv(JOBS / "names_data.csv"))
    assert result.batches["train"] == {"passed": 4, "total": 4}
    model = "x = Input(range(-99, 0))\nw = Input(['a b', 'c'])[:2]\ny = Output('ab')[:2]\nk = Param(2)\n"
    model += "y.set_to('a' * k if x == -20 and w[0] == 'a b' else 'b')"
    assert terpd.solve(model, pd.DataFrame({"x": [-20], "w": [["a b", "c"]], "y": [""]})).params == {"k": 0}


def test_frames_and_generators_can_be_batches():
    data = {"train": pd.DataFrame({"x": [3], "y": [21]}), "test": ({"x": x, "y": 7 * x} for x in range(5))}
    assert terpd.solve(SCALE, data).batches["test"] == {"passed": 5, "total": 5}


@pytest.mark.parametrize("form", [list, pd.DataFrame])
def test_a_float_that_may_have_lost_digits_is_refused(form):
    with pytest.raises(terpd.Error, match="lost digits"):
        terpd.solve(XOR, form([{"x": [1], "y": 2.0**60}]))
