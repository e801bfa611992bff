import pytest
from rigs import ROOT, codes, ledger_error

import loopsim

SCENARIOS = ROOT / "scenarios"


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.toml")), ids=lambda path: path.stem)
def test_it_runs_cleanly_and_says_that_it_is_illustrative(path):
    result = loopsim.load(path).simulate()
    assert result.status != "stopped" and result.limits_met
    assert {code for code, _ in codes(result)} <= {"estimated_fluid"}
    assert ledger_error(result) < 1e-5
    assert "illustrative" in result.summary()["title"]


def test_the_boosted_pump_cavitates_without_its_jet():
    unboosted = loopsim.load(SCENARIOS / "jet-boosted-pump.toml").with_values(
        {"components.tap.opening": 0}
    )
    assert ("cavitation", "pump") in codes(unboosted.simulate())
