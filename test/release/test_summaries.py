"""Every policy still gives the release's figures on five seeded sites."""

import pytest
from release.recorded import DATA, differences, recorded
from support import ROOT

import mr_star

CORRECTED = {
    # These took a robot with a dock of its own to charge at the station.
    ("docks", "global-greedy"): 319.25,
    ("docks", "job-scheduling"): 189.77,
    ("docks", "mdp"): 128.16,
    ("docks", "m-tr-op"): 106.89,
    # These took a charging robot's battery to stay as it was when the charge began.
    ("slow_charger", "mdp"): 302.55,
    ("slow_charger", "m-tr-op"): 287.36,
}
"""The `time_critical` of each run whose released figures were wrong."""

MITIGATED = {("faults", "h-bfvg-cm"): 1, ("measured", "h-bfvg-cm"): 3}
"""The `crises_mitigated` of each run in which the release counted dropped crises too."""

RUNS = [(site, run) for site, runs in recorded("summaries/summaries.json").items() for run in runs]


@pytest.mark.parametrize(("site", "run"), RUNS, ids=[f"{s}-{run['policy']}" for s, run in RUNS])
@pytest.mark.usefixtures("as_printed")
def test_a_summary_is_kept(site, run, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    scenario = mr_star.load_scenario(DATA / f"summaries/{site}.yaml")
    result = mr_star.simulate(scenario, policy=run["policy"], seed=run["seed"])
    if corrected := CORRECTED.get((site, run["policy"])):
        assert result.time_critical == pytest.approx(corrected, abs=0.01)
    elif run["policy"] == "lookahead":
        # Its search magnifies the last digit in which processors differ, as the release's did.
        # On the open site it keeps a patrol, whose steady gaps cost some loss in so short a run.
        spread = 0.2 if site == "open" else 0.15
        assert result.mean_loss == pytest.approx(run["mean_loss"], rel=spread)
        assert result.min_battery > 0
    else:
        run = {
            **run,
            "crises_mitigated": MITIGATED.get((site, run["policy"]), run["crises_mitigated"]),
        }
        assert not differences(result.summary(), run)
