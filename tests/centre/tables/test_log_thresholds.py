"""Each threshold by which a log is read, with a case on either side of it."""

from array import array

import pytest

from tests.centre.tables.disguises import tries, whole
from tests.centre.tables.test_rows import EVENTS, THREE, figures
from waitline.centre.tables import asking, reading
from waitline.centre.tables.hints import Doubt, Hints, Try
from waitline.centre.tables.log import read_log
from waitline.centre.tables.mapping import checks, events, rows, words
from waitline.centre.tables.mapping.timeline import Timeline
from waitline.centre.tables.profile import TableContext
from waitline.centre.tables.source.opening import open_table
from waitline.core.errors import InputError

HOUR = 3600


def at(minutes):
    """Give the time of day some minutes after nine."""
    return f"{9 + minutes // 60}:{minutes % 60:02}"


class Logs:
    """Writes a header and rows to a file, and reads it."""

    def __init__(self, folder):
        self.path = folder / "log.csv"

    def write(self, header, body):
        lines = [header, *(",".join(map(str, row)) for row in body)]
        self.path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return str(self.path)

    def context(self, header, body):
        return TableContext(open_table(self.write(header, body), Hints()), Hints())

    def read(self, header, body):
        return read_log(self.write(header, body), Hints())

    def said(self, header, body):
        """Give the notes and how the log was read, or else the error."""
        try:
            log = self.read(header, body)
        except InputError as error:
            return str(error)
        return " ".join([*log.notes, *(f"{key}={x}" for key, x in log.read_as.items())])


@pytest.fixture
def logs(tmp_path):
    return Logs(tmp_path)


def test_events_not_named_lead_to_the_answer(tmp_path, cli):
    path = tmp_path / "log.csv"
    path.write_text(EVENTS.replace("kiosk", "drawn").replace("b,context,9:07\n", ""))
    ran = cli("replay -M 1 --format json", path)
    if ran.code:
        ran = cli("replay -M 1 --format json", path, *whole(tries(ran)[0]))
    assert figures(ran) == THREE


def early_starts(early):
    """Give twenty customers, of whom some start before they arrive."""
    return [(at(9 * i + 5), at(9 * i + (4 if i < early else 6)), 2 + i % 3) for i in range(20)]


def test_starts_are_after_arrivals_in_nearly_all_rows(logs):
    assert "is before" not in logs.said("arrival,start,service (min)", early_starts(1))
    assert "is before" in logs.said("arrival,start,service (min)", early_starts(3))


def test_a_start_gives_waits_if_most_are_in_order(logs):
    assert "wait" in logs.read("arrival,start,service (min)", early_starts(5)).read_as
    assert "wait" not in logs.read("arrival,start,service (min)", early_starts(7)).read_as


def test_a_vague_heading_needs_a_majority_in_order(logs):
    def both_chosen(early):
        line = Timeline(logs.context("time,answered,x", early_starts(early))).best_choices()[0]
        return bool(line.arrival and line.start)

    assert both_chosen(8) and not both_chosen(11)


def test_order_shows_only_in_enough_rows():
    assert checks.runs_with_rows(range(5)) and not checks.runs_with_rows(range(4))


def test_many_rising_rows_outweigh_a_heading(logs):
    def is_point(count):
        body = [(at(7 * i), "foo") for i in range(count)]
        return bool(Timeline(logs.context("service time,name", body)).points)

    assert is_point(10) and not is_point(9)


def test_times_have_many_values():
    assert checks.runs_with_rows(sorted([*range(25)] * 4))
    assert not checks.runs_with_rows(sorted([*range(24)] * 4))


def test_times_of_day_in_order_are_near():
    assert checks.in_order([5.5 * HOUR], on_clock=True) == 1
    assert checks.in_order([6.5 * HOUR], on_clock=True) == 0


def test_a_column_keeps_pace_if_most_spans_are_short(logs):
    later = Timeline(logs.context("arrival", [(at(0),), (at(60),)])).points[0]
    assert checks.keeps_pace([60] * 16 + [HOUR] * 4, later)
    assert not checks.keeps_pace([60] * 14 + [HOUR] * 6, later)


def test_much_later_on_the_clock_is_a_little_earlier():
    assert list(checks.between([0, 0], [17, 19], period=24)) == [17, -5]


def test_a_night_may_outlast_the_usual_service():
    assert 11 * HOUR < checks.longest_night([4 * HOUR] * 10) < 13 * HOUR


def test_columns_equal_but_for_rounding_agree_in_total():
    assert checks.agreement([12], [10], slack=60) == 1
    assert checks.agreement([13], [10], slack=60) == 0


def test_rare_equal_times_are_chance(logs):
    def unwaited(count):
        body = [(at(9 * i), at(9 * i + (i > 0)), at(9 * i + 4)) for i in range(count)]
        line = Timeline(logs.context("arrival,start,end", body)).best_choices()[0]
        return checks.handovers(*line)[0]

    assert unwaited(17) and not unwaited(24)


def test_a_duration_includes_the_wait_beyond_chance(logs):
    # Wait i exceeds i of the other durations, so chance would put (n - 1) / 2 out of order.
    def included(count):
        body = [(at(9 * i), 3 * i + 2, 3 * i + 3) for i in range(count)]
        return "to include it" in logs.said("arrival,wait (s),duration (s)", body)

    assert included(16) and not included(13)


def test_a_service_unlike_end_less_start_is_not_used(logs):
    def used(minutes):
        body = [(at(30 * i), at(30 * i + 1), at(30 * i + 11), minutes) for i in range(4)]
        return "read as the service" in logs.said("arrival,start,end,service (min)", body)

    assert used(45) and not used(55)


def test_a_wait_may_take_up_few_whole_stays(logs):
    def refused(zeros):
        body = [(at(9 * i), 5 if i < zeros else 2, at(9 * i + 5)) for i in range(10)]
        return "takes up the whole" in logs.said("arrival,wait (min),end", body)

    assert refused(3) and not refused(2)


def test_one_length_in_two_units_has_the_same_total(logs):
    def asked(seconds):
        body = [(at(20 * i), 10, seconds) for i in range(3)]
        return "could be the service" in logs.said("arrival,service (min),service (s)", body)

    assert asked(615) and not asked(610)


def test_shuffled_numbers_may_be_gaps(logs):
    def doubted(swaps):
        body = [(10 * (i ^ 1 if i < 2 * swaps else i), 3) for i in range(20)]
        return "in no order" in logs.said("arrival,service", body)

    assert doubted(6) and not doubted(4)


def test_long_services_beside_unix_milliseconds_are_in_those(logs):
    def shared(service):
        body = [(1_700_000_000_000 + 61_234 * i, service) for i in range(5)]
        return "read in milliseconds" in logs.said("arrival,service", body)

    assert shared(5500) and not shared(4500)


def test_only_so_many_columns_of_lengths_are_weighed_and_the_worded_come_first(logs):
    header = ",".join(["arrival", *(f"foo {i}" for i in range(60)), "service (min)"])
    body = [(at(9 * i), *[2 + i * i % 5] * 61) for i in range(4)]
    lengths = Timeline(logs.context(header, body)).lengths
    assert len(lengths) == 50 and str(lengths[-1]) == "'service (min)'"


def test_a_column_of_few_times_repeats_a_finer_one(logs):
    def points(different):
        body = [(at(7 * i), at(7 * min(i, different - 1))) for i in range(20)]
        return len(Timeline(logs.context("arrival,foo", body)).points)

    assert (points(8), points(12)) == (1, 2)


def test_only_so_many_columns_of_times_are_weighed(logs):
    header = ",".join("q" + letter for letter in "qwzxjkvbfgyp")
    body = [[at(20 * i + j) for j in range(12)] for i in range(3)]
    assert len(Timeline(logs.context(header, body)).points) == 10


def own_order(logs, count, passed, by_their_own=0):
    """Say whether two groups are queues, if some of "a" are passed by "b" and some by "a"."""
    body = [("ab"[i % 2] if i < 2 * passed else "a", at(i)) for i in range(count)]
    waits = [15 if i < 2 * (passed + by_their_own) and i % 2 == 0 else 0 for i in range(count)]
    profile = logs.context("kind,arrival", body).profiles[0]
    return rows._keeps_own_order(profile, range(0, 10 * count, 10), waits)


def test_separate_queues_overtake_each_other_often(logs):
    assert own_order(logs, 50, 6) and not own_order(logs, 50, 4)


def test_separate_queues_keep_their_own_order(logs):
    assert own_order(logs, 50, 11, 1) and not own_order(logs, 50, 7, 1)


def test_a_group_with_no_service_needs_a_few_rows(logs):
    def noted(zeros):
        body = [(at(9 * i), *((0, "foo") if i < zeros else (4, "bar"))) for i in range(9)]
        return "the service is zero" in logs.said("arrival,service (min),baz", body)

    assert noted(3) and not noted(2)


def are_events(logs, stories):
    named = [(f"t{i}", event) for i, story in enumerate(stories) for event in story]
    body = [(*row, at(i)) for i, row in enumerate(named)]
    return events.events_doubt(logs.context("ticket,event,time", body)) is not None


def test_a_customer_has_only_so_many_events(logs):
    assert are_events(logs, [["foo", "bar"] * 13] * 3)
    assert not are_events(logs, [["foo", "bar"] * 17] * 3)


def test_identifiers_of_events_repeat(logs):
    assert are_events(logs, [["foo", "bar"]] * 12 + [["foo"]] * 18)
    assert not are_events(logs, [["foo", "bar"]] * 12 + [["foo"]] * 30)


def test_stages_of_a_visit_often_come_together(logs):
    assert are_events(logs, [["foo", "bar"]] * 12 + [["foo", "foo"]] * 30)
    assert not are_events(logs, [["foo", "bar"]] * 12 + [["foo", "foo"]] * 44)


def test_only_so_many_columns_are_tried_as_events(logs):
    def found(decoys):
        header = ",".join(["ticket", *(f"event {i}" for i in range(decoys + 1)), "time"])
        names = ("foo", "bar")
        body = [
            (f"t{i // 2}", *[names[i // 2 % 2]] * decoys, names[i % 2], at(i)) for i in range(64)
        ]
        return events.events_doubt(logs.context(header, body)) is not None

    assert found(39) and not found(40)


def test_the_longest_phrase_is_one_word():
    phrase = max(sorted(words.PHRASES), key=lambda x: x.count("_")).rstrip("$")
    assert words.words_of(phrase) == (phrase.replace("_", ""),)


def test_a_long_heading_is_a_sentence():
    assert "arrival" in words.meanings("z " * 52 + "arrival")
    assert "arrival" not in words.meanings("z " * 62 + "arrival")


def test_a_long_known_end_may_follow_an_unknown_word():
    assert words.words_of("zzzzduration") == ("zzzz", "duration")
    assert words.words_of("zzzduration") == ("zzzduration",)
    assert words.words_of("zzzzservice") == ("zzzzservice",)


def test_an_end_years_away_is_nowhere_near(logs):
    def refused(year):
        body = [(f"2020-01-06 10:0{i}",) * 2 + (f"2020-01-06 10:0{i + 1}",) for i in range(5)]
        body.append(("2020-01-06 10:07", "2020-01-06 10:08", f"{year}-01-06 10:09"))
        return "nowhere near" in logs.said("arrival,start,end", body)

    assert refused(2031) and not refused(2029)


def has_placeholders(values, axis):
    return bool(reading._placeholders(reading.TimeValues(array("d", values), 0, None, axis)))


def test_midnight_far_from_other_arrivals_is_a_placeholder():
    def suspect(first):
        return has_placeholders([first, 0, first + 60, first + 120], "clock")

    assert suspect(3.5 * HOUR) and not suspect(2.5 * HOUR)


def test_zeros_many_steps_from_other_numbers_are_placeholders():
    assert has_placeholders([23, 0, 0, 0, 24, 25], "number")
    assert not has_placeholders([17, 0, 0, 0, 18, 19], "number")
    assert not has_placeholders([23, 0, 0, 24, 25], "number")


def test_ticks_are_whole_while_a_float_holds_them(logs):
    def ticks(last, service):
        return logs.read("arrival,service", [(0, service), (last, service)]).ticks_per_unit

    assert (ticks(1_000_000, "0.123456789"), ticks(1_300_000, "0.123456789")) == (1e9, 1)
    assert ticks("0.01", "0.012345678912345") == 1e15
    assert ticks("0.01", "0.0123456789123456") == 1


def offered(logs, working):
    """Give the answers offered for a doubt with twenty, of which only some work."""

    def reader(table, hints):
        if not hints.service_column:
            raise Doubt("which?", [Try({"service_column": str(i)}) for i in range(1, 21)])
        if int(hints.service_column) not in working:
            raise InputError("not that one")

    with pytest.raises(Doubt) as caught:
        asking.read_or_ask(logs.write("arrival,service", [(1, 2)]), Hints(), reader)
    return caught.value.tries


def test_only_so_many_answers_are_offered_or_tried(logs):
    assert len(offered(logs, range(21))) == 6
    assert offered(logs, [15]) and not offered(logs, [16])
