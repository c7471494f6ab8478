"""What the module makes of the wheels that are installed beside it."""

import os
import warnings

import pytest

import flow
from flow import _program


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Records a wheel as installed, with one file."""

    def record(name, file):
        folder = tmp_path / f"{name}-1.0.dist-info"
        folder.mkdir()
        (folder / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n")
        (folder / "RECORD").write_text(f"{file},,\n")

    monkeypatch.syspath_prepend(tmp_path)
    return record


def test_the_wheels_own_program_is_preferred(install, tmp_path, monkeypatch):
    monkeypatch.delenv("FLOW_PROGRAM", raising=False)
    program = tmp_path / "bin/flow"
    program.parent.mkdir()
    program.write_text("#!/bin/sh\necho the wheel\n")
    os.chmod(program, 0o755)
    install("flowepi", "bin/flow")
    assert _program.call([]).output == "the wheel\n"


def test_an_old_wheel_that_shares_the_modules_files_is_warned_of(install):
    install("flow", _program.__file__)
    with pytest.warns(flow.FlowWarning, match="pip uninstall flow"):
        _program.call(["--version"])


def test_a_wheel_that_only_shares_the_name_is_not(install):
    install("flow", "other.py")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert _program.call(["--version"]).output.startswith("flow ")
