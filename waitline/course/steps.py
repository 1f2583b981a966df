"""`solve --steps`: the assignment's six formulas, worked as a student would work them."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext

from waitline.core.outputs.tables import paragraph
from waitline.core.result import Result

ROOMY = Context(prec=40, Emin=MIN_EMIN, Emax=MAX_EMAX)  # a float cannot hold even 171!
LISTED_TERMS = 8  # a longer sum shows its first three terms and its last
OFFERED = "    a   = lambda / mu = {lam} / {mu} = {a}\n"
STEADY = """\
(1) Po  = 1 / (S + T), where
    S   = sum of a^k / k! for k = 0..M-1
        = {powers}
        = {terms} = {S}
    T   = a^M / M! x M mu / (M mu - lambda)
        = {a}^{M} / {M}! x {M} x {mu} / ({M} x {mu} - {lam})
        = {power} / {factorial} x {drain} / {spare} = {T}
    Po  = 1 / ({S} + {T}) = {Po}
(2) L   = lambda mu a^M / ((M - 1)! (M mu - lambda)^2) x Po + a
        = {lam} x {mu} x {a}^{M} / (({M} - 1)! x ({M} x {mu} - {lam})^2) x {Po} + {a}
        = {above} / {below} x {Po} + {a}
        = {Lq} + {a} = {L}
(3) W   = L / lambda = {L} / {lam} = {W}
(4) Lq  = L - a = {L} - {a} = {Lq}
(5) Wq  = W - 1 / mu = {W} - 1 / {mu} = {Wq}
"""
OVERLOADED = "(1) to (5) need M mu > lambda, and {M} x {mu} is not above {lam}.\n"
LOAD = "(6) rho = lambda / (M mu) = {lam} / ({M} x {mu}) = {rho}"


def steps(result: Result) -> list[str]:
    """Work the formulas of a solved M/M/c queue, on its rates as they were written."""
    lam, mu = (Decimal(str(float(result.inputs[key]))) for key in ("lambda", "mu"))
    servers, stable = result.inputs["servers"], result.analytical["L"] is not None
    with localcontext(ROOMY):
        texts = _written(lam=lam, mu=mu, a=lam / mu, rho=lam / (servers * mu))
        texts.update(_working(lam, mu, servers) if stable else {})
    page = (OFFERED + (STEADY if stable else OVERLOADED) + LOAD).format(M=servers, **texts)
    margin = len("(1) Po  = ")
    return [line for row in page.splitlines() for line in paragraph(row[margin:], row[:margin])]


def _working(lam: Decimal, mu: Decimal, servers: int) -> dict[str, str]:
    """Work out what STEADY shows. Lq and Wq are not found by subtracting, which loses digits."""
    a, spare = lam / mu, servers * mu - lam
    total, power, factorial = Decimal(0), Decimal(1), Decimal(1)
    powers, terms = [], []
    for k in range(servers):
        total += power / factorial
        if servers <= LISTED_TERMS or k < 3 or k == servers - 1:
            skipped = "... + " if k == servers - 1 >= LISTED_TERMS else ""
            powers.append(f"{skipped}{_shown(a)}^{k}/{k}!")
            terms.append(skipped + _shown(power / factorial))
        power, factorial = power * a, factorial * (k + 1)
    last = power / factorial * servers * mu / spare
    empty, above, below = 1 / (total + last), lam * mu * power, factorial / servers * spare**2
    line = above / below * empty
    return {
        "powers": " + ".join(powers),
        "terms": " + ".join(terms),
        **_written(S=total, power=power, factorial=factorial, drain=servers * mu, spare=spare),
        **_written(T=last, Po=empty, above=above, below=below),
        **_written(L=line + a, W=(line + a) / lam, Lq=line, Wq=line / lam),
    }


def _written(**values: Decimal) -> dict[str, str]:
    """Write some numbers, by name."""
    return {name: _shown(value) for name, value in values.items()}


def _shown(value: Decimal) -> str:
    """Write a number to seven digits, even one that is beyond a float's range."""
    return f"{float(value):.7g}" if abs(value.adjusted()) < 300 else f"{value:.6e}"
