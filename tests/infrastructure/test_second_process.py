"""The second process never fails its caller, and does not outlive it."""

import os
import subprocess
import sys
import time
from functools import partial

from infrastructure.second_process import in_second_process


def test_it_starts_though_the_program_has_put_a_path_object_in_its_path(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])
    with in_second_process(partial(range, 3)) as items:
        assert list(items) == [0, 1, 2]


def test_what_python_prints_as_it_starts_only_ends_the_items(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Loaded the settings', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    with in_second_process(partial(range, 3)) as items:
        assert list(items) == []


BUSY = """
import time
from functools import partial
from infrastructure.second_process import in_second_process

with in_second_process(partial(map, time.sleep, [0, 60])) as items:
    print(next(items), flush=True)
    next(items)
"""


def test_it_ends_and_tidies_up_when_its_caller_is_killed(tmp_path):
    env = os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", BUSY], stdout=subprocess.PIPE, env=env) as caller:
        assert caller.stdout.readline().strip() == b"None"
        assert any(tmp_path.iterdir())
        caller.kill()
    deadline = time.monotonic() + 20
    while any(tmp_path.iterdir()) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not any(tmp_path.iterdir())
