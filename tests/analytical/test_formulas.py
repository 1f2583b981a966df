import math
from fractions import Fraction

import pytest

import analytical
import waitline
from analytical import solve, solve_network
from analytical.birth_death import Chain
from analytical.erlang_c import fewest_stable_servers
from analytical.moments import RunMoments
from tests.support import PUBLISHED, as_printed, published_station


@pytest.mark.parametrize(
    ("model", "options", "expected"),
    [
        ((2, 3, 2), {}, "Po=1/2 L=3/4 W=3/8 Lq=1/12 Wq=1/24 rho=1/3 Pwait=1/6"),
        ((5, 6, 4), {}, "Po=0.4343317 Lq=0.002901077 Wq=0.0005802155"),
        ((143, 1, 144), {}, "Wq=0.9012833"),
        ((950, 1, 1000), {}, "Lq=1.296815"),
        ((99900, 1, 100000), {}, "Pwait=0.6579935"),
        ((500, 500, 1), {"capacity": 10}, "L=5 Pblock=1/11"),
        ((600, 500, 1), {"capacity": 25}, "L=20.22912 Pblock=0.1681354"),
        ((2, 1, 1), {"capacity": 2000}, "L=1999 Pblock=1/2"),
        ((143, 1, 144), {"capacity": 154}, "L=139.9322"),
        ((1, 1, 1), {"capacity": 10**6}, "L=500000 Po=1/1000001"),
        ((1e12, 1e-12, 1), {"capacity": 10**6}, "L=1000000 rho=1"),
        (
            (8, 4, 2),
            {"capacity": 4, "other_sources": [(5, 2)]},
            "L=2.527216 W=0.3633721 Pblock=0.2321429 rho=0.8693624",
        ),
    ],
)
def test_right_values(model, options, expected):
    measures = solve(*model, **options).measures
    for key, text in (pair.split("=") for pair in expected.split()):
        assert measures[key] == as_printed(text), key


@pytest.mark.parametrize(
    "case",
    [case for case in PUBLISHED if isinstance(case["servers"], int)],
    ids=lambda case: case["source"][:40],
)
def test_published_stations(case):
    result = waitline.solve(published_station(case))
    assert result.approximation is None
    for key, text in case["expect"].items():
        assert result.analytical[key] == as_printed(text), key


@pytest.mark.parametrize("case", [case for case in PUBLISHED if case["model"] == "jackson"])
def test_published_networks(case):
    theory = solve_network(case["lambda"], case["mu"], case["extra"]["routing"], case["servers"])
    for key, texts in case["expect"].items():
        assert [station[key] for station in theory.stations] == list(map(as_printed, texts))


@pytest.mark.parametrize(
    ("model", "fewest"), [((6, 3, 2), 3), ((0.3, 0.1, 3), 4), ((10, 1 / 0.3, 3), 4), ((7, 2, 1), 4)]
)
def test_no_steady_state(model, fewest):
    theory = solve(*model)
    assert not theory.stable and not theory.exact
    assert theory.measures == {"rho": pytest.approx(model[0] / model[1] / model[2])}
    assert fewest_stable_servers(*model[:2]) == fewest


def reference(arrival_rate, service_rate, servers, top=None, patience=None):
    """The textbook sums, in 60 digits."""
    import mpmath

    mpmath.mp.dps = 60
    lam, mu = mpmath.mpf(str(arrival_rate)), mpmath.mpf(str(service_rate))
    if top is None:
        a, rho = lam / mu, lam / mu / servers
        free = mpmath.exp(a) * mpmath.gammainc(servers, a, regularized=True)
        full = a**servers / mpmath.factorial(servers) / (1 - rho)
        waiting = full / (free + full)
        line = waiting * rho / (1 - rho)
        return {
            "Po": 1 / (free + full),
            "Pwait": waiting,
            "Lq": line,
            "Wq": line / lam,
            "L": line + a,
        }
    weights, theta = [mpmath.mpf(1)], 1 / mpmath.mpf(patience) if patience else 0
    for k in range(1, top + 1):
        weights.append(weights[-1] * lam / (min(k, servers) * mu + max(0, k - servers) * theta))
    total, admitted = sum(weights), sum(weights[:-1])
    line = sum(max(0, k - servers) * weight for k, weight in enumerate(weights))
    return {
        "Po": 1 / total,
        "L": sum(k * weight for k, weight in enumerate(weights)) / total,
        "Wq": line / lam / admitted,
        "Pwait": sum(weights[servers:-1]) / admitted,
        "Pblock": weights[-1] / total,
    }


def assert_close(measures, expected):
    for key, value in expected.items():
        assert measures[key] == pytest.approx(float(value), rel=1e-9, abs=1e-305), key


@pytest.mark.needs("mpmath")
@pytest.mark.parametrize("servers", [1, 2, 30, 144, 700, 10**4, 10**6])
@pytest.mark.parametrize("load", [1e-9, 0.3, 0.97, 0.999, 1 - 1e-11])
@pytest.mark.parametrize("service_rate", [1e-3, 7e5])
def test_erlang_c_against_mpmath(servers, load, service_rate):
    model = load * servers * service_rate, service_rate, servers
    assert_close(solve(*model).measures, reference(*model))


@pytest.mark.needs("mpmath")
@pytest.mark.parametrize(("servers", "top"), [(1, 1), (1, 700), (5, 5), (144, 154), (2000, 2500)])
@pytest.mark.parametrize("load", [1e-9, 0.5, 1, 1.01, 1e6])
@pytest.mark.parametrize("patience", [None, 3])
def test_bounded_against_mpmath(servers, top, load, patience):
    model = load * servers, 1, servers
    measures = solve(*model, capacity=top, patience=patience).measures
    assert_close(measures, reference(*model, top, patience))


@pytest.mark.needs("mpmath")
@pytest.mark.parametrize(
    ("rate", "servers", "patience", "within"),
    [
        (3, 2, 2, 0.5),
        (3000, 3000, 1, 0.01),
        (50, 10, 0.5, 40),
        (400, 100, 1, 0.05),
        (9, 10, 1e4, 1),
    ],
)
def test_service_level_with_patience_against_its_integral(rate, servers, patience, within):
    # Baccelli and Hebuterne's density of the offered wait: a route that shares nothing with ours.
    import mpmath

    mpmath.mp.dps = 30
    lam, theta = mpmath.mpf(rate), 1 / mpmath.mpf(patience)

    def density(x):
        return lam * mpmath.exp(lam / theta * -mpmath.expm1(-theta * x) - servers * x)

    free = mpmath.exp(lam) * mpmath.gammainc(servers, lam) / lam ** (servers - 1)
    cuts = [0, *(2.0**k for k in range(-10, 9)), mpmath.inf]
    on_time = mpmath.quad(
        lambda x: density(x) * mpmath.exp(-theta * x), [*(c for c in cuts if c < within), within]
    )
    expected = (free + on_time) / (free + mpmath.quad(density, cuts))
    measures = solve(rate, 1, servers, patience=patience, within=within).measures
    assert_close(measures, {"service_level": expected})


@pytest.mark.parametrize("bound", [{"capacity": 3000}, {"patience": 1e12}])
def test_a_bound_that_never_bites_gives_erlang_c(bound):
    assert_close(
        solve(9, 1, 10, within=0.7, **bound).measures, solve(9, 1, 10, within=0.7).measures
    )


def test_patience_equal_to_service_gives_a_poisson_number_present():
    measures = solve(20, 1, 7, patience=1).measures
    assert_close(measures, {"Po": math.exp(-20), "L": 20})


def test_general_distributions_are_exact_approximate_or_absent():
    assert solve(0.8, 1, 1, service_cv=2).exact
    assert solve(5, 1, 6, capacity=6, service_cv=3) == solve(5, 1, 6, capacity=6)
    rough = solve(2, 3, 2, service_cv=0)
    assert (rough.approximation, rough.exact) == ("Allen-Cunneen", False)
    assert rough.measures["Wq"] == pytest.approx(1 / 48) and "Pwait" not in rough.measures
    assert not solve(0.8, 1, 1, arrival_cv=1).exact
    assert solve(2, 3, 2, capacity=5, service_cv=0).measures == {}


def test_asymptotic_variance_of_one_channel_matches_daleys_formula():
    rho = 0.6
    expected = rho * (2 + 5 * rho - 4 * rho**2 + rho**3) / (1 - rho) ** 4
    assert RunMoments(Chain([(rho, None)], 1, 1), 1000).scatter("Wq") == pytest.approx(expected)


def test_moments_of_the_mean_service_time_are_those_of_n_exponentials():
    moments = RunMoments(Chain([(9, None)], 2, 10), 1000).moments("W-Wq", 400)
    assert moments == pytest.approx((1 / 2, 1 / 4 / 400, 2 / 8 / 400**2))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve(0, 1), "above 0"),
        (lambda: solve(1, math.nan), "finite"),
        (lambda: solve(1, 1, 2.5), "whole"),
        (lambda: solve(1, 1, 3, capacity=2), "capacity"),
        (lambda: solve(2, 1, 1, patience=1e9), "too long"),
        (lambda: solve_network([1], [2], [[1]]), "never leave"),
        (lambda: solve_network([1], [2], [[0.5]]), "no steady state"),
        (lambda: solve_network([1, 0], [2, 2], [[0.7, 0.7], [0, 0]]), "sum to 1"),
        (lambda: solve_network([1, 0], [2], [[0]]), "2 entries"),
    ],
)
def test_nonsense_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_network_adds_up_its_stations_and_allows_an_unvisited_one():
    theory = analytical.solve_network([1, 0, 0], [2, 3, 5], [[0, 1, 0], [0, 0, 0], [0, 0, 0]])
    assert (theory.L, theory.W, theory.stations[2]["L"]) == pytest.approx((1.5, 1.5, 0))


@pytest.mark.parametrize(("lam", "mu", "m"), [(2, 3, 2), (5, 6, 1), (5, 6, 4), (90, 1, 100)])
def test_the_six_formulas_as_the_assignment_writes_them(lam, mu, m):
    a, factorial = Fraction(lam, mu), math.factorial
    po = 1 / (
        sum(a**k / factorial(k) for k in range(m)) + a**m / factorial(m) * m * mu / (m * mu - lam)
    )
    present = lam * mu * a**m / (factorial(m - 1) * (m * mu - lam) ** 2) * po + a
    stay = present / lam
    six = [po, present, stay, present - a, stay - Fraction(1, mu), Fraction(lam, m * mu)]
    measures = solve(lam, mu, m).measures
    ours = [measures[key] for key in ("Po", "L", "W", "Lq", "Wq", "rho")]
    assert ours == pytest.approx(list(map(float, six)), rel=1e-12, abs=0)


def test_the_moments_refuse_a_chain_in_which_people_balk():
    with pytest.raises(ValueError, match="to join"):
        RunMoments(Chain([(1, None)], 2, 1, join=(1, 0.5)), 1000)
