import os
import subprocess

import pytest


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def gpu():
    """Under CI there must be an adapter."""
    if "gpu:0" not in subprocess.run(["boxwood", "devices"], capture_output=True, text=True, check=False).stdout:
        assert "CI" not in os.environ, "a GPU adapter is missing"
        pytest.skip("there is no GPU adapter")
    return "gpu"
