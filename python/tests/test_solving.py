"""Searches, their stops, and their results."""

import csv
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import boxwood
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
CIRCLE = "variables x in [-2, 2]; y in [-2, 2]; constraints x^2 + y^2 = 1; end"
ROOTS = "constants a = 2; variables x; outputs twice = 2*x; constraints x^2 = a; end"
ENDLESS = {"model": "economy", "set": {"n": 17}, "device": "cpu", "threads": 1}


def command(*words):
    return subprocess.run(["boxwood", *words], capture_output=True, text=True, check=False)


def test_a_model_is_text_a_file_or_a_built_in_name():
    Path("m.mbx").write_text(ROOTS, encoding="utf-16")
    for model in [ROOTS, "m.mbx", Path("m.mbx")]:
        assert boxwood.solve(model, set={"a": 6.25}).points.tolist() == [[-2.5], [2.5]]
    assert boxwood.solve("puma8").points.shape == (16, 8)
    design = boxwood.solve(ROOT / "tests/fixtures/nl/design.nl")
    assert design.verdict == "optimal" and design.best_point[design.variables.index("ribs")] == 3


def test_constants_take_arrays_and_tables():
    Path("data.csv").write_text("t;y\n0;1,5\n1;2,5\n")
    text = "constants A; y; variables x[2]; constraints A*x = y; end"
    result = boxwood.solve(text, set={"A": np.array([[1, 0], [1, 0.5]]), "y": "@data.csv:y"})
    assert result.points.tolist() == [[1.5, 2]]


def test_the_gpu_gives_the_same_roots(gpu):
    text = "variables x in [-10, 10]; constraints sin(x) = x/4; end"
    result = boxwood.solve(text, device=gpu)
    assert result.device["kind"] == "gpu"
    np.testing.assert_allclose(result.points, boxwood.solve(text, device="cpu").points, atol=1e-14)


def test_arrays_have_their_shapes_with_no_box_and_with_endless_ones():
    none = boxwood.solve(ROOTS, set={"a": -1})
    assert none.bounds.shape == (0, 1, 2) and none.points.shape == (0, 1) and none.statuses.shape == (0,)
    assert none.objective is None and none.best_point is None and "No solution" in none._repr_html_()
    ray = boxwood.solve("variables x; constraints x >= 1; end")
    assert ray.bounds[ray.statuses == "inner"].max() == np.inf and np.isnan(ray.points).any()
    curve = boxwood.solve(CIRCLE)
    assert len(curve.statuses) == len(curve.at_edge) == len(curve.parameters) == curve.counts.total()
    assert {len(own) for own in curve.parameters} == {1}


def test_a_result_is_saved_loaded_checked_and_pickled():
    result = boxwood.solve(ROOTS, set={"a": 3}, output="auto.json")
    for name in ["r.json", "r.csv", "r.cov"]:
        result.save(name)
    for copy in [boxwood.load("r.json"), boxwood.load("auto.json"), pickle.loads(pickle.dumps(result))]:
        assert (copy.bounds == result.bounds).all() and (copy["twice"] == result["twice"]).all()
        assert copy.check(ROOTS).confirmed == ["2 unique boxes", "the bounds on the outputs"]
    with open("r.csv", newline="") as table:
        assert [float(row["x mid"]) for row in csv.DictReader(table)] == result["x"].tolist()
    with pytest.raises(boxwood.InputError, match="another model"):
        result.check(ROOTS.replace("2*x", "3*x"))
    with pytest.raises(boxwood.InputError, match="pass that too"):
        boxwood.load("r.json").check()


def test_the_command_line_opens_what_python_saves():
    model = boxwood.Model()
    model.add(model.variable("x") ** 2 == 2)
    boxwood.solve(model).save("r.json")
    Path("m.mbx").write_text(str(model))
    assert "2 unique boxes" in command("check", "m.mbx", "r.json").stdout
    assert command("solve", "absent.mbx").returncode == 2


@pytest.mark.parametrize("path", sorted((ROOT / "tests/fixtures/format-1").glob("*.mbx")), ids=lambda path: path.stem)
def test_results_of_earlier_releases_open(path):
    result = boxwood.load(path.with_suffix(".json"), path)
    assert result.check().unchecked and len(result.bounds) == result.counts.total()


def test_a_stopped_search_goes_on():
    stopped = boxwood.solve("economy", timeout=0)
    assert (stopped.complete, stopped.stop) == (False, "timeout") and "resume=result" in stopped.advice
    stopped.save("r.json")
    whole = boxwood.solve("economy")
    for earlier in [stopped, "r.json"]:
        assert boxwood.solve("economy", resume=earlier).counts == whole.counts


def test_ctrl_c_gives_the_partial_result_while_other_threads_run():
    is_searching = threading.Event()

    def press():
        is_searching.wait()
        os.kill(os.getpid(), signal.SIGINT)

    thread = threading.Thread(target=press)
    thread.start()
    result = boxwood.solve(**ENDLESS, progress=lambda progress: is_searching.set() if progress.boxes else None)
    thread.join()
    assert result.stop == "interrupted" and result.counts["pending"] > 0


def test_solving_releases_the_lock():
    """Between two calls of the watcher no Python code of the search's runs, so a thread could not otherwise count."""
    ticks, seen, is_over = [0], [], threading.Event()

    def count():
        while not is_over.wait(0.001):
            ticks[0] += 1

    interval = sys.getswitchinterval()
    thread = threading.Thread(target=count)
    thread.start()
    sys.setswitchinterval(1000)
    try:
        boxwood.solve(**ENDLESS, timeout=60, progress=lambda _: seen.append(ticks[0]) or len(set(seen)) > 3)
    finally:
        sys.setswitchinterval(interval)
        is_over.set()
        thread.join()
    assert len(set(seen)) > 3


def test_an_exception_of_the_watcher_is_raised_with_the_result():
    def fail(progress):
        if progress.boxes:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as raised:
        boxwood.solve(**ENDLESS, progress=fail)
    assert raised.value.result.counts["pending"] > 0


def test_progress_is_shown_on_request_and_then_cleared(capsys):
    boxwood.solve(**ENDLESS, timeout=1.5)
    assert capsys.readouterr().err == ""
    boxwood.solve(**ENDLESS, timeout=1.5, progress=True)
    shown = capsys.readouterr().err
    assert " proved, on cpu" in shown and shown.endswith(" \r")


@pytest.mark.parametrize(
    ("arguments", "kind", "cause"),
    [
        ({"model": "variables x; constraints y = ; end"}, ValueError, "model:1:30: expected an expression"),
        ({"model": "absent.mbx"}, ValueError, "cannot read absent.mbx"),
        ({"model": 3}, TypeError, "not int"),
        ({"timeout": -1}, ValueError, "timeout.*expected seconds"),
        ({"device": "tpu"}, ValueError, "expected auto, cpu"),
        ({"device": "gpu:99"}, ValueError, "no adapter 99"),
        ({"local": True}, ValueError, "^local needs a model with one"),
        ({"threads": 0}, ValueError, "threads must be"),
        ({"set": {"b": 1}}, ValueError, "no constant `b`"),
        ({"set": {"a": [None]}}, ValueError, "must be a number"),
        ({"output": "r.txt"}, ValueError, "must end in .json"),
    ],
)
def test_errors_are_ordinary_exceptions(arguments, kind, cause):
    with pytest.raises(kind, match=cause):
        boxwood.solve(**{"model": ROOTS, **arguments})


def test_warnings_are_ordinary_warnings():
    with pytest.warns(boxwood.ModelWarning, match="cbrt"):
        boxwood.solve("variables x in [-9, 9]; constraints x^(1/3) = -2; end")


def test_a_notebook_gets_a_table_and_a_picture_in_which_names_stay_text():
    boxwood.solve(ROOTS).save("r.json")
    Path("r.json").write_text(Path("r.json").read_text().replace('"twice"', '"<script>"'))
    result = boxwood.load("r.json")
    page = result._repr_html_()
    assert "<code>1.41421356237309</code>" in page and "<img" in page
    assert "&lt;script&gt;" in page and "<script>" not in page + result.plot()._repr_svg_()
    assert "-1.41421356237309" in repr(result)


def test_pictures_take_axes_ranges_and_scales():
    result = boxwood.solve(CIRCLE)
    picture = result.plot("p.png", axes=["y", "x"], ranges={"x": (0.01, 2)}, log="x", title="Mine")
    assert all(f">{label}</text>" in picture.svg for label in ["Mine", "0.02"])
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(KeyError, match="`z` is no variable"):
        result.plot(axes="z")


def test_the_command_does_not_wait_for_numpy():
    code = "import sys, boxwood.__main__; assert 'numpy' not in sys.modules; from boxwood import *; Model, solve"
    subprocess.run([sys.executable, "-c", code], check=True)
