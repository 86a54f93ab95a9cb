from pathlib import Path

import pytest


def pytest_addoption(parser):
    parser.addoption("--plots", type=Path, help="a directory for the figures of docs/validation.md")


@pytest.fixture(autouse=True)
def in_an_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
