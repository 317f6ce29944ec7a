import shutil

import pytest

from dataset.small_study import run, write_study


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("study"))


@pytest.fixture(scope="session")
def finished(study, tmp_path_factory):
    """A run's result. Its folder is shared, so no test changes it."""
    return run(study, tmp_path_factory.mktemp("finished"))


@pytest.fixture
def copied(finished, tmp_path):
    """That run's dataset, in a folder of the test's own."""
    return shutil.copytree(finished.dataset_path, tmp_path / "out" / finished.dataset_path.name)
