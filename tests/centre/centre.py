"""A call centre simulated call by call, and random days to run it on. Times are in seconds.

It imports nothing from Waitline, so that a mistake there cannot be repeated here.
"""

import heapq
import math
import random
from collections import deque, namedtuple
from statistics import fmean, stdev

DAY = 86400
BATCHES = 100
PEAK_LOADS = (32, 2, 12, 4, 7, 3, 20, 1.5, 27)

Case = namedtuple(
    "Case",
    "opens step calls aht targets within patience error shifts service",
    defaults=(20, None, None, (), None),
)
Estimate = namedtuple("Estimate", "value error")


def repeats(case):
    return len(case.calls) * case.step == DAY and case.calls[0] > 0 and case.calls[-1] > 0


def as_csv(case):
    rows = ["Time,Calls,AHT (s)"]
    for i, (calls, aht) in enumerate(zip(case.calls, case.aht)):
        minute = (case.opens + i * case.step) % DAY // 60
        rows.append(f"{minute // 60:02}:{minute % 60:02},{calls},{aht}")
    return "\n".join(rows) + "\n"


def spells(case, shifts):
    """The first interval, the length and the heads of each spell of work. They are whole hours."""
    for shift in shifts:
        hour, minute = map(int, shift["start"].split(":"))
        at = (hour * 3600 + minute * 60 - case.opens) % DAY // case.step
        for part, hours in enumerate(shift["shift"].split("+")):
            length = int(hours.removesuffix("h")) * 3600 // case.step
            if part % 2 == 0:
                yield at, length, shift["heads"]
            at += length


def on_duty(case, shifts):
    """The staff in each interval."""
    staff = [0] * len(case.calls)
    for at, length, heads in spells(case, shifts):
        for i in range(at, at + length):
            staff[i % len(staff) if repeats(case) else i] += heads
    return staff


def relieved(case, shifts):
    """The heads that leave as each interval begins, and have a fresh one to take their place."""
    size = len(case.calls) + (not repeats(case))
    coming, going = [0] * size, [0] * size
    for at, length, heads in spells(case, shifts):
        coming[at % size] += heads
        going[(at + length) % size] += heads
    return list(map(min, coming, going))


class Tally:
    """What became of those who arrived in one interval, over one batch of days."""

    def __init__(self):
        self.calls = self.on_time = self.gave_up = self.waited = 0


class Centre:
    def __init__(self, case, rng):
        self.case, self.rng = case, rng
        self.service = case.service or (lambda rng, aht: rng.expovariate(1 / aht))
        self.line = deque()
        self.ends = []  # A heap. Channels that have gone off duty take no more calls: not in it.
        self.off_duty = set()
        self.now = self.overtime = self.work = 0

    def day(self, staff, tallies, relieved=None):
        """`relieved` counts the channels that change hands as each interval begins."""
        case, last = self.case, len(tallies) - 1
        factor = self.rng.gammavariate(case.error**-2, case.error**2) if case.error else 1
        for i, tally in enumerate(tallies):
            rate = factor * case.calls[i] / case.step
            self.hand_over(self.now, staff[i - 1], staff[i], relieved[i] if relieved else 0)
            self.run(self.now, self.now + case.step, rate, case.aht[i], staff[i], tally)
            self.now += case.step
        if not repeats(case):
            self.close(self.now, case.aht[last], staff[last])

    def go_off_duty(self, now, ends):
        """The rest of these calls is overtime, unless it has been since an earlier change."""
        self.overtime += sum(end - now for end in ends - self.off_duty)
        self.off_duty = {end for end in self.off_duty | ends if end > now}

    def hand_over(self, now, before, staff, relieved):
        """Send home those whom the next staff has no place for, and then those who are relieved."""
        if len(self.ends) > staff:
            staying = sorted(self.rng.sample(self.ends, staff))
            self.go_off_duty(now, set(self.ends) - set(staying))
            self.ends[:] = staying
        for channel in self.rng.sample(range(min(before, staff)), relieved):
            if channel < len(self.ends):  # its call is finished before the fresh head takes one
                self.go_off_duty(now, {self.ends[channel]})

    def close(self, now, aht, staff):
        """Clear the line. All of the work that is left is overtime."""
        before = self.work
        self.go_off_duty(now, set(self.ends))
        self.run(now, math.inf, 0, aht, staff, None)
        self.overtime += self.work - before
        self.off_duty.clear()

    def run(self, now, until, rate, aht, staff, tally):
        line, ends, draw = self.line, self.ends, self.rng.expovariate
        within, patience = self.case.within, self.case.patience
        arrival = now + draw(rate) if rate else math.inf
        while True:
            while line and len(ends) < staff:
                # Hanging up moves nobody into service, so it can be noticed at the caller's turn.
                arrived, limit, own = line.popleft()
                if now - arrived > limit:
                    own.gave_up += 1
                    own.waited += limit
                else:
                    own.on_time += now - arrived <= within
                    own.waited += now - arrived
                    service = self.service(self.rng, aht)
                    self.work += service
                    heapq.heappush(ends, now + service)
            if ends and ends[0] < arrival and ends[0] < until:
                now = heapq.heappop(ends)
            elif arrival < until:
                now, arrival = arrival, arrival + draw(rate)
                tally.calls += 1
                line.append((now, draw(1 / patience) if patience else math.inf, tally))
            else:
                return


def simulate(case, staff, days, seed):
    """For each open interval, an Estimate of each measure."""
    rng = random.Random(seed)
    centre = Centre(case, rng)
    count = max(i for i, calls in enumerate(case.calls) if calls) + 1
    # A day inherits the line of the day before; long batches of days are nearly independent.
    batches = [[Tally() for _ in range(count)] for _ in range(BATCHES)]
    schedule = [batches[day * BATCHES // days] for day in range(days)]
    if repeats(case):
        # One day to warm up, and one to serve those still waiting at the last midnight.
        discarded = [Tally()] * count
        schedule = [discarded, *schedule, discarded]
    for tallies in schedule:
        centre.day(staff, tallies)
    fields = {"service_level": "on_time", "Wq": "waited", "Pabandon": "gave_up"}
    return [
        {measure: per_call(tallies, field) for measure, field in fields.items()}
        for tallies in zip(*batches)
    ]


def hours_worked(case, staff, days, seed, relieved=None):
    """Estimates of a day's overtime, and of all its work, in hours."""
    centre = Centre(case, random.Random(seed))
    tallies = [Tally()] * (max(i for i, calls in enumerate(case.calls) if calls) + 1)
    centre.day(staff, tallies, relieved)  # to warm up
    batches, size = [], max(1, days // BATCHES)
    for _ in range(BATCHES):
        centre.overtime = centre.work = 0
        for _ in range(size):
            centre.day(staff, tallies, relieved)
        batches.append((centre.overtime / size / 3600, centre.work / size / 3600))
    return [Estimate(fmean(each), stdev(each) / math.sqrt(BATCHES)) for each in zip(*batches)]


def per_call(tallies, field):
    """The pooled ratio, and its standard error by the delta method."""
    calls = sum(tally.calls for tally in tallies)
    ratio = sum(getattr(tally, field) for tally in tallies) / calls
    squares = sum((getattr(tally, field) - ratio * tally.calls) ** 2 for tally in tallies)
    return Estimate(ratio, math.sqrt(squares * BATCHES / (BATCHES - 1)) / calls)


def kinds(number):
    """Cases 0 to 7 hold every pair of the first six kinds, and 0 to 63 every combination."""
    a, b, c, d, e, f = (number >> bit & 1 for bit in range(6))
    chosen = {"clock": a, "swinging": b, "error": c, "patience": a ^ b ^ d, "shifts": a ^ c ^ e}
    chosen.update(long=b ^ c ^ f, zeros=not a and number % 3 == 0)
    return [kind for kind, on in chosen.items() if on]


def random_case(number):
    rng, kind = random.Random(f"case {number}"), kinds(number)
    step = 60 * rng.choice((15, 20, 30, 60))
    count = (24 if "clock" in kind else rng.randint(6, 12)) * 3600 // step
    minutes = (8, 15, 20, 25, 35) if "long" in kind else (2, 3, 4, 5, 8)
    if "swinging" in kind:
        aht = [60 * rng.choice((4, *minutes)) for _ in range(count)]
    else:
        aht = [60 * rng.choice(minutes[1:])] * count
    waves, phase, depth = rng.randint(1, 2), rng.random(), rng.uniform(0.2, 0.7)
    shape = [
        (1 + depth * math.sin(math.tau * (waves * i / count + phase))) * rng.uniform(0.85, 1.15)
        for i in range(count)
    ]
    peak = PEAK_LOADS[number % len(PEAK_LOADS)]
    scale = peak * step / max(size * time for size, time in zip(shape, aht))
    zeros = [0] * rng.randint(1, 3) if "zeros" in kind else []
    targets = {"service_level": rng.choice((0.7, 0.8, 0.9))}
    if rng.random() < 0.4:
        targets["Wq"] = rng.choice((15, 30, 60))
    if "patience" in kind and rng.random() < 0.6:
        targets["Pabandon"] = rng.choice((0.03, 0.05, 0.1))
    return Case(
        opens=0 if "clock" in kind else 3600 * rng.randint(6, 9),
        step=step,
        calls=[round(scale * size, 2) for size in shape] + zeros,
        aht=aht + aht[-1:] * len(zeros),
        targets=targets,
        within=rng.choice((10, 20, 60)),
        patience=rng.choice((60, 180, 600)) if "patience" in kind else None,
        error=rng.choice((0.05, 0.1, 0.15, 0.2)) if "error" in kind else None,
        shifts=rng.choice((("4h",), ("4h", "2h+1h+2h"))) if "shifts" in kind else (),
    )
