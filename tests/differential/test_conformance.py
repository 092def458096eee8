import pytest

from certkit.differential.conformance import CHECKS, run_check
from certkit.discovery import find_backend


@pytest.mark.parametrize("check", CHECKS)
def test_shipped_backend_conforms(backend_name, check):
    outcome = run_check(check, find_backend(backend_name))
    if outcome.status == "skipped":
        pytest.skip(outcome.reason)
    assert outcome == ("passed", "")
