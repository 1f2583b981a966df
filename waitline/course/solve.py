"""What do the formulas say?"""

from simulation import Station
from waitline.core.result import Result
from waitline.core.theory import described, theory_of


def solve(station: Station) -> Result:
    """Give a station's analytical measures, with a note wherever they are not exact."""
    result = described(station, theory_of(station)).nested()
    if station.longest:
        result.notes.append("The longest wait grows with the run, so only run can give it.")
    return result
