"""Bands from simulated runs of the same length, or from shorter ones scaled up."""

from __future__ import annotations

import math

from analytical import Theory
from analytical.moments import Moments
from simulation import Station, Stop
from simulation.fast.stand_in import stand_in
from waitline.core.parallel.workers import Workers, replicate

from .stats import sample_moments
from .tolerance import (
    ROUNDING,
    Z95,
    Band,
    from_moments,
    from_sample,
    sample_quantile,
    skewed_quantile,
    with_service,
)

Sample = dict[str, list[float]]  # each measure's value in every run that had one
SECOND_RUNS = 1200  # these tell a range's coverage to within 0.6%
KEPT = 0.935, 0.97  # a first range stands if it holds such a share of the second sample
KEPT_PLAIN = 0.925, 0.978  # people diff the four-prompt report, so it must be plainly wrong
FEW_RUNS = 700  # from more, the quantiles are better than a fit
MOST_KURTOSIS = 12  # beyond this, a few runs make up the variance, and it cannot be scaled
FEWEST_DAYS = 50  # a timed run may have no customers, and a range takes so many that have some


class ReferenceRuns:
    """Runs on streams numbered below 0, which no user's run shares."""

    def __init__(
        self, station: Station, stop: Stop, length: int, theory: Theory, workers: Workers, n: int
    ) -> None:
        """Stand in for runs that end at `stop`, after about n arrivals, with runs of `length`."""
        self.station, self.theory, self.workers = stand_in(station), theory, workers
        self.stop = Stop(length, warmup=stop.warmup * length // n)
        if stop.time:
            self.stop = Stop(
                time=stop.time * (length / n), warmup_time=stop.warmup_time * (length / n)
            )
        self.share, self.measured, self.made = length / n, length - self.stop.warmup, 0

    def sample(self, runs: int) -> Sample:
        """Collect each measure over so many new runs."""
        numbers = range(-self.made - runs, -self.made)
        self.made += runs
        sample: Sample = {}
        for outcome in replicate(self.station, self.stop, 0, numbers, "fast", self.workers):
            for key, value in with_service(outcome.measures).items():
                sample.setdefault(key, []).append(value)
        return {key: values for key, values in sample.items() if len(values) > 1}

    def bands(self, sample: Sample, keys: list[str]) -> dict[str, Band]:
        """Make the bands that all the runs so far support."""
        bands, enough = {}, FEWEST_DAYS if self.stop.time else self.made
        for key in (key for key in keys if key in sample):
            if self.share == 1 and len(sample[key]) >= enough:
                bands[key] = from_sample(key, sample[key])
            elif moments := self._stretched(key, sample[key]):
                band = from_moments(key, moments)
                reach = (band.high - band.low) / 8  # the moments are only estimates
                bands[key] = band.widened(band.floor - reach, band.ceiling + reach)
        return bands

    def scatter(self, sample: Sample) -> float:
        """Give n times the variance of Wq, or 0 if the runs have none."""
        return self.measured * sample_moments(sample["Wq"]).variance if "Wq" in sample else 0

    def confirmed(self, bands: dict[str, Band], first: Sample) -> dict[str, Band]:
        """Keep each usual range that a second sample bears out, and mend the others from both.

        A range from a few hundred runs is itself a sample, and may hold only 91%.
        """
        if not bands:
            return {}
        second = self.sample(SECOND_RUNS)
        both = {key: first[key] + second.get(key, []) for key in bands}
        least, most = KEPT_PLAIN if self.station.is_classic and not self.stop.warmup else KEPT
        confirmed = {}
        for key, better in self.bands(both, list(bands)).items():
            values, band = both[key], bands[key]
            if self.share == 1:
                held = sum(map(band.usual, second[key])) / len(second[key])
            elif _kurtosis(values) > MOST_KURTOSIS:
                continue
            else:
                held = _normal_share(band, better)
            # Where many runs give the very same value, 0 above all, no range can hold just 95%.
            tied = max(values.count(band.low), values.count(band.high)) > len(values) / 100
            keep = least <= held and (held <= most or tied)
            confirmed[key] = better._replace(low=band.low, high=band.high) if keep else better
        return confirmed

    def _stretched(self, key: str, values: list[float]) -> Moments | None:
        """Scale moments up from the shorter runs, if those were long enough to scale."""
        mean, variance, third = sample_moments(values)
        exact = with_service(self.theory.measures).get(key)
        spread, share = math.sqrt(variance), self.share
        if exact is None:
            return None
        if exact and not spread and not math.isclose(mean, exact):
            return None  # every short run missed what theory expects, such as a rare wait
        if self.stop.time and exact and spread <= ROUNDING * exact:
            return None  # it hangs on where in a fixed cycle the time runs out
        room = min(exact, abs(1 - exact)) if key in ("rho", "Pwait", "service_level") else exact
        if abs(mean - exact) > spread / 2 + 1e-9 * exact or spread > 0.4 * room:
            return None  # the empty start still shows, or too few episodes make up the measure
        return Moments(exact + (mean - exact) * share, variance * share, third * share**2)


def fitted(band: Band, values: list[float]) -> Band:
    """Take the ends of a small sample's usual range from its moments, which vary less.

    The fit may be of the wrong shape, so an end stays between the sample's 1% and 5% points.
    """
    if len(values) > FEW_RUNS:
        return band
    ordered, moments = sorted(values), sample_moments(values)
    z = Z95 * (1 + 1.5 / len(values))  # about Student's t, since the moments are estimates
    low, high = (
        sorted([skewed_quantile(moments, score), *(sample_quantile(ordered, x) for x in shares)])[1]
        for score, shares in ((-z, (0.01, 0.05)), (z, (0.95, 0.99)))
    )
    return band._replace(low=low, high=high)


def _kurtosis(values: list[float]) -> float:
    """Give the fourth standardised moment: 3 for a normal distribution."""
    mean, variance, _ = sample_moments(values)
    if variance <= (1e-9 * mean) ** 2:
        return 0.0
    return math.fsum(((value - mean) ** 2 / variance) ** 2 for value in values) / len(values)


def _normal_share(band: Band, true: Band) -> float:
    """Give about what share of runs a usual range holds, if another holds just 95%."""
    centre, unit = (true.low + true.high) / 2, (true.high - true.low) / 3.92 * math.sqrt(2)
    if not unit:
        return 0.95
    return (math.erf((band.high - centre) / unit) - math.erf((band.low - centre) / unit)) / 2
