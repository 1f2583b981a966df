"""What do the formulas say?"""

from simulation import Station

from ..result import Result
from ..theory import described, theory_of


def solve(station: Station) -> Result:
    """Give a station's analytical measures, with a note wherever they are not exact."""
    return described(station, theory_of(station)).nested()
