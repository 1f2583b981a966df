"""Time zones: offsets, abbreviations and the names of places."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from typing import NamedTuple

from waitline.core.inputs.units import HOUR

OFFSET = r"(?:utc|gmt)? ?([+-])([0-9]{1,2})(?::?([0-9]{2}))?"
ZONE = rf"z|utc|msk|wib|wita|[a-z]{{2,4}}t|[a-z]+/[a-z_/-]+|{OFFSET.replace('([', '(?:[')}"
FARTHEST = 14  # hours from Greenwich, on the Line Islands
# Hours east of Greenwich. A name that stands more than once has several meanings.
NAMES = {
    -10: "hst", -9: "akst", -8: "pst akdt", -7: "mst pdt", -6: "cst mdt", -5: "est cdt",
    -4: "ast edt clt", -3.5: "nst", -3: "adt brt art clst", -2.5: "ndt", -2: "brst",
    0: "z utc gmt wet", 1: "cet bst ist west wat", 2: "cest eet sast cat ist",
    3: "eest msk eat ast idt", 5: "pkt", 5.5: "ist", 6: "bst", 7: "wib ict",
    8: "cst awst sgt hkt wita pht", 9: "jst kst wit", 9.5: "acst", 10: "aest", 10.5: "acdt",
    11: "aedt", 12: "nzst", 13: "nzdt",
}  # fmt: skip


class Home(NamedTuple):
    """A table's first zone, on whose clock all its times are put."""

    name: str = ""
    offsets: tuple[float, ...] = ()
    own_clock: bool = False  # a change of clocks is to be passed over

    def shift(self, zone: str, day: int, time: float) -> float:
        """Give what to add to a time in a zone. An ambiguous name matters only beside another."""
        if zone == self.name and "/" not in zone:
            return 0
        shifts = {home - x for home in self.offsets for x in offsets_of(zone, day, time)}
        near = {shift for shift in shifts if abs(shift) <= HOUR}  # a change of clocks
        if len(near or shifts) != 1:
            raise ValueError(
                f"the zone changes from {self.name} to {zone}, and the names do not say by how much"
            )
        return 0 if near and self.own_clock else (near or shifts).pop()


def offsets_of(zone: str, day: int, time: float) -> tuple[float, ...]:
    """Give the seconds east of Greenwich that a zone may mean at some time of some day."""
    if match := re.fullmatch(OFFSET, zone.lower()):
        sign, hours, minutes = match.groups("0")
        if int(hours) > FARTHEST or int(minutes) > 59:
            raise ValueError("there is no such time zone")
        return (int(f"{sign}1") * (HOUR * int(hours) + 60 * int(minutes)),)
    if "/" in zone:
        from zoneinfo import ZoneInfo

        try:
            east = ZoneInfo(zone).utcoffset(datetime.fromordinal(day) + timedelta(seconds=time))
        except (KeyError, OSError, OverflowError):
            raise ValueError(f"this computer does not know the time zone {zone}") from None
        return ((east or timedelta()).total_seconds(),)
    return tuple(HOUR * hours for hours, names in NAMES.items() if zone.lower() in names.split())
