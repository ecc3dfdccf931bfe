import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TILEPDB_STORE", str(folder))
        patch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        yield folder


@pytest.fixture
def command(tmp_path):
    def run(*words, stdin="", status=0):
        words = [str(word) for word in words]
        done = subprocess.run(words, input=stdin, capture_output=True, text=True, cwd=tmp_path)
        assert done.returncode == status, done.stderr
        return done

    return run
