"""A chain's means on its way from empty. OverflowError says that the work would be too long."""

from __future__ import annotations

from itertools import accumulate, repeat
from math import fsum, sqrt

from .birth_death import UNBOUNDED, Chain, weigh
from .bounded import death_by_division, measures_with_balking, weigh_from_zero
from .evolution import EMPTY, ChainRates, Evolution, Solver

MOST_STEPS = 3_000_000  # states times events: about a second's work
MOST_SPREAD = 5000  # states in a line, for the same reason


def means_from_empty(
    chain: Chain, time: float, within: float | None, warmup: float = 0.0
) -> dict[str, float]:
    """Give the means over warmup..time. Those who arrive in it are followed until they leave."""
    spent = _time_spent(chain, warmup, time)
    measures = measures_with_balking(chain, spent, within)
    finding = [chain.birth(k) * each for k, each in enumerate(spent)]
    # Whoever joins j-th in line stays there for j / (M mu + j theta) on average.
    waits = (
        count * place / death_by_division(chain, chain.servers + place)
        for place, count in enumerate(finding[chain.servers :], 1)
    )
    wait = measures["Wq"] = fsum(waits) / fsum(finding)
    gone = wait / chain.patience if chain.patience else 0.0
    if chain.patience:
        measures["Pabandon"] = gone
    measures["W"] = wait + (1 - gone) / chain.service_rate
    return measures


def _time_spent(chain: Chain, warmup: float, time: float) -> list[float]:
    """Give the mean time spent with each number present, after the warm-up."""
    rate = chain.offered(0)
    arrivals = _most(rate * time)
    top = min(chain.top, arrivals)
    if top < arrivals or chain.population or chain.pausing or min(chain.join) < 1:  # births vary
        whole = _uniformized(chain, time, top)
        early = _uniformized(chain, warmup, top) if warmup else repeat(0.0)
        return [max(0.0, each - before) for each, before in zip(whole, early)]
    growth = max(0.0, rate - chain.servers * chain.service_rate) * time
    strays = min(chain.servers, rate / chain.service_rate) + growth + 12 * sqrt(rate * time)
    if min(arrivals, strays) > MOST_SPREAD and _reach(chain) > MOST_SPREAD:
        raise OverflowError("too many states")
    rates = ChainRates(rate, chain.servers, chain.service_rate, chain.quit_rate)
    evolution = Evolution(EMPTY, Solver())
    evolution.advance(rates, warmup)
    spent = evolution.advance(rates, time - warmup)
    return [0.0] * spent.first + [max(0.0, each) for each in spent.values]


def _reach(chain: Chain) -> int:
    """Count the states that matter in the long run. A start from empty needs no more."""
    if chain.birth(MOST_SPREAD) >= death_by_division(chain, MOST_SPREAD):
        return UNBOUNDED
    return len(weigh_from_zero(chain))


def _uniformized(chain: Chain, time: float, top: int) -> list[float]:
    """Follow the chain tick by tick of a Poisson clock that outruns every state's events."""
    if top >= MOST_SPREAD or chain.birth(top) < death_by_division(chain, top):
        top = min(top, _reach(chain) - 1)
    if top >= MOST_SPREAD:
        raise OverflowError("too many states")
    births = [*map(chain.birth, range(top)), 0.0]
    deaths = [death_by_division(chain, k) for k in range(top + 1)]
    pace = max(births) + max(deaths)
    if (top + 10) * _most(pace * time) > MOST_STEPS:
        raise OverflowError("too many steps")
    ticks, weights = weigh(lambda k: pace * time / (k + 1), _most(pace * time))
    at_least = list(accumulate(reversed(weights)))[::-1]
    ups, downs = [0.0] + [x / pace for x in births], [x / pace for x in deaths[1:]] + [0.0]
    stays = [1 - (birth + death) / pace for birth, death in zip(births, deaths)]
    now, spent = [1.0] + [0.0] * top, [0.0] * (top + 1)
    for tick in range(1, ticks[-1] + 1):
        stay = at_least[max(0, tick - ticks[0])] / at_least[0] / pace
        spent = [total + stay * chance for total, chance in zip(spent, now)]
        flows = zip([0.0, *now], ups, now, stays, [*now[1:], 0.0], downs)
        now = [a * up + b * same + c * down for a, up, b, same, c, down in flows]
    return spent


def _most(mean: float) -> int:
    """Give a count that a Poisson count with this mean all but never exceeds."""
    return int(mean + 8 * sqrt(mean)) + 15
