"""Weaker readings of three baselines, which docs/results.md uses to explain gaps to the paper."""

from mr_star.model.types import Floats
from mr_star.planning.baselines.job_scheduling import JobScheduling
from mr_star.planning.baselines.mdp import Mdp
from mr_star.planning.baselines.mixed_portfolio import MixedPortfolio
from mr_star.planning.baselines.outlook import Outlook


class PortfoliosInTurn(MixedPortfolio):
    """The robots pick one area each in turn."""

    def _turns(self, areas: int, robots: int) -> list[int]:
        return [turn % robots for turn in range(areas)]


class EtaWithQueue(JobScheduling):
    """A robot's time of arrival includes working off its queue."""

    def _estimates(self, outlook: Outlook, area: int) -> Floats:
        return outlook.arrivals(area)


class LightTravelPenalty(Mdp):
    """The travel penalties are a tenth as large."""

    PENALTIES = tuple(penalty / 10 for penalty in Mdp.PENALTIES)
