import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """The folder of providers' own files, which cannot be shipped with the project."""
    folder = os.environ.get("ISOABACUS_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("ISOABACUS_TEST_DATA does not name a folder of providers' files")
    return Path(folder)
