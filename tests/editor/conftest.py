import subprocess

import pytest
from editor import Editor


@pytest.fixture
async def unstarted(tmp_path):
    folder = tmp_path / "a 100% café #1"
    folder.mkdir()
    # A store above the folder would be its root.
    assert not any((above / ".terpd").exists() for above in folder.parents)
    editor = Editor(folder)
    yield editor
    await editor.stop()


@pytest.fixture
async def editor(unstarted):
    await unstarted.start()
    return unstarted


@pytest.fixture
def watch():
    """Starts a real `terpd watch`, and gives the means to stop it."""
    started = []

    def stop():
        for process in started:
            process.terminate()
            process.wait()

    def start(folder):
        command = ["terpd", "watch", folder, "--json", "--backend", "sat", "--jobs", "1"]
        started.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        return stop

    yield start
    stop()
