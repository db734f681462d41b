import pytest

from atalaia.core.errors import InputError
from atalaia.workflows.satscan.run import run_satscan
from tests.workflows.satscan.files import write


@pytest.fixture
def run(tmp_path):
    """Results go into tmp_path / "out"."""
    return lambda files=None, **keys: run_satscan(write(tmp_path, files, **keys), tmp_path / "out")


@pytest.fixture
def refusal(run, tmp_path):
    """The message of a run that must fail, and write nothing."""

    def message(files=None, **keys):
        with pytest.raises(InputError) as error:
            run(files, **keys)
        assert not (tmp_path / "out").exists()
        return str(error.value).replace(str(tmp_path), "")

    return message
