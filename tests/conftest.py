import os
import signal

import pytest
from click.testing import CliRunner
from hypothesis import settings

from tests import ROOT
from viewer.cli import highwall

SHARED = ROOT.parent / "shared" / "data"

# A shell starts a background job with Ctrl-C ignored, and the commands that the tests interrupt would inherit that.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The public data sets, which are read in place and are not part of the repository."""
    if not SHARED.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return SHARED


def skip_outside_ci(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture
def cli():
    """Runs a command in this process. Any exception but an exit fails the test."""
    return lambda *arguments: CliRunner().invoke(highwall, list(map(str, arguments)), catch_exceptions=False)
