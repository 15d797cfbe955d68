import os
import signal
from pathlib import Path

import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support import systems  # noqa: E402


def pytest_configure():
    """A shell starts a background job with Ctrl-C ignored, and every child would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if systems.IS_WINDOWS:
        systems.use_posix_text_files()


def pytest_collection_modifyitems(items):
    """The manual's examples take longest, so they start first and leave no core idle at the end."""
    items.sort(key=lambda item: item.path.name != "test_docs.py")


@pytest.fixture(scope="session")
def data():
    """The folder of real networks and known answers, which is not part of the project."""
    folder = os.environ.get("ODDPATH_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("ODDPATH_DATA does not name the folder of real networks")
    return Path(folder).resolve()
