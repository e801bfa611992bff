import os

import pytest


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """Tests share one cache among their workers, and leave the user's alone."""
    folder = tmp_path_factory.getbasetemp()
    is_worker = "PYTEST_XDIST_WORKER" in os.environ
    os.environ["LOOPSIM_CACHE"] = str((folder.parent if is_worker else folder) / "cache")
