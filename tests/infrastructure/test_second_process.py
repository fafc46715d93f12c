"""The second process never fails its caller, and does not outlive it."""

import sys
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
