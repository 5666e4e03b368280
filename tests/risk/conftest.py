import warnings

import pytest


@pytest.fixture(autouse=True)
def no_floating_point_warnings():
    """A stage that meets NaN or infinity must expect it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", category=RuntimeWarning, module="isoabacus|numpy|xarray")
        yield
