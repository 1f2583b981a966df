"""A network's file, its dict and --set, read into stations."""

from fractions import Fraction

import pytest

from simulation.network.model import NetworkStation
from waitline.core.errors import InputError
from waitline.course.network.file import read_sections, read_settings
from waitline.course.network.model import build

CLEAN = """\
[Caf\xe9 1]
lambda = 0.25
mean-service = 0.5
to = b 70%, c 20%

[b]
servers = 2
service = uniform:1,4
capacity = 3
when-full = block

[c]
servers = inf
mu = 4
"""
STATIONS = (
    NetworkStation("Caf\xe9 1", 2.0, arrival_rate=0.25, routes=((1, 0.7), (2, 0.2))),
    NetworkStation("b", 0.4, "uniform:1,4", servers=2, capacity=3, blocks=True),
    NetworkStation("c", 4.0, servers=None),
)
OPEN = "[a]|lambda = 1|mu = 2|"  # a bar stands for the end of a line
CLOSED = "[a]|population = 3|mu = 2|"
B = "|[b]|mu = 3|"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "net.ini"
        path.write_bytes(text.replace("|", "\n").encode(encoding))
        return read_sections(path)

    return save


def stations(sections, changes=None):
    return build(sections, changes or {}, None).stations


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_file_reads_alike_however_it_was_saved(saved, encoding, end):
    assert build(saved(CLEAN.replace("\n", end), encoding), {}, None) == (STATIONS, None, [])


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        (" = ", ": "),
        (" ", "\xa0"),
        ("\n", "  # was 3; see b\n\t "),
        ("\n", " ; 10% of them leave, in exercise 3\n"),
        ("\n", "; a note\n"),
        ("[b]", '; a note\n[ "b" ]'),
        ("mean-service", "Mean Service"),
        ("when-full = block", "WHEN_FULL = 'Block'"),
        ("lambda = 0.25", "arrival-rate = 1/4"),
        ("lambda = 0.25", "mean-interarrival = 4 ; 4"),
        ("mu = 4", "service_rate = 4\nlambda = 0"),
        ("servers = 2", "M = 2"),
        ("servers = 2", "channels = \u201c2\u201d"),
        ("0.5", "0,5"),
        ("uniform:1,4", "Uniform: 1; 4 ; 2.5 on average"),
        ("b 70%, c 20%", "B 0,7, C 0,2"),
        ("b 70%, c 20%", "b 0,7,c 0,2"),
        ("b 70%, c 20%", "b 70 %; c 20 % ; the rest leave"),
        ("b 70%, c 20%", '"b": .7, "c" (1/5),'),
        ("b 70%, c 20%", '"b 70%, c 20%, CAFE\u0301  1 0%"'),
    ],
)
def test_a_file_reads_alike_however_it_was_typed(saved, clean, typed):
    assert stations(saved(CLEAN.replace(clean, typed))) == STATIONS


def test_a_dict_takes_numbers_and_text():
    network = {
        "Caf\xe9 1": {"lambda": Fraction(1, 4), "mean_service": 0.5, "to": {"b": 0.7, "c": "20%"}},
        "b": {"servers": 2.0, "service": "uniform:1,4", "capacity": 3, "when_full": "block"},
        "c": {"servers": float("inf"), "mu": 4, "capacity": None, "to": {}},
    }
    assert stations(read_sections(network)) == STATIONS


def test_thirds_in_floats_close_a_network():
    thirds = dict.fromkeys([1, 2, 3], 1 / 3)
    network = {name: {"mu": 1, "to": thirds} for name in thirds}
    network[1]["population"] = 2
    assert stations(read_sections(network))[0].routes == ((0, 1 / 3), (1, 1 / 3), (2, 1 / 3))


@pytest.mark.parametrize(
    ("to", "routes"),
    [
        ("2 0.5,3 0.5", ((1, 0.5), (2, 0.5))),
        ("2 0,5,3 0,5", ((1, 0.5), (2, 0.5))),
        ("2 1/2,3 1/2", ((1, 0.5), (2, 0.5))),
        ("2 12,5%, 3 87,5%", ((1, 0.125), (2, 0.875))),
    ],
)
def test_stations_may_be_numbers(saved, to, routes):
    assert stations(saved(f"{OPEN}to = {to}|[2]|mu = 1|[3]|mu = 1"))[0].routes == routes


def test_a_name_may_end_in_a_number(saved):
    sections = saved(f"{OPEN}to = a 2|[a 2]|mu = 1|to = a 0.5")
    assert [each.routes for each in stations(sections)] == [((1, 1.0),), ((0, 0.5),)]


def test_the_unit_is_the_first_service_s(saved):
    sections = saved("[a]|lambda = 30 per hour|mu = 30s|to = b|[b]|service = uniform:1,2min")
    (a, b), unit, _ = build(sections, {}, None)
    assert (unit, a.arrival_rate, a.service_rate) == ("seconds", 1 / 120, 1 / 30)
    assert b.service == "uniform:60,120"
    (a, b), unit, _ = build(sections, {"a.lambda": "0.25"}, "minutes")
    assert (unit, a.arrival_rate, a.service_rate, b.service) == ("minutes", 0.25, 2, "uniform:1,2")


@pytest.mark.parametrize("visits", [(16, 10), (0.7, 0.3), (0.25, 0.5)])
def test_made_up_routes_give_the_visits(saved, visits):
    text = f"[b]|mu = 1|visits = {visits[0]}|{CLOSED}[c]|mu = 1|visits = {visits[1]}"
    model = build(saved(text), {}, None)
    wanted, inflow = [visits[0], 1, visits[1]], [0, 0, 0]
    for count, station in zip(wanted, model.stations):
        assert sum(chance for _, chance in station.routes) == pytest.approx(1)
        for place, chance in station.routes:
            assert chance > 0
            inflow[place] += count * chance
    assert not model.notes and inflow == pytest.approx(wanted)


def test_a_population_may_overflow_its_own_station(saved):
    assert stations(saved(f"{CLOSED}capacity = 1|when-full = block|to = b{B}to = a"))[0].blocks


def test_a_route_to_itself_needs_no_when_full(saved):
    assert stations(saved(f"{OPEN}capacity = 1|to = a 50%"))[0].routes == ((0, 0.5),)


@pytest.mark.parametrize(
    ("text", "line", "cure"),
    [
        ("mu = 2", 1, "a line like [desk]"),
        ("[a]|mu 2", 2, "key = value"),
        ("[a #1]", 1, "none of #"),
        (OPEN + "sevrers = 2", 4, "did you mean servers?"),
        (OPEN + "patience = 2", 4, "an option of `run`"),
        (OPEN + "MU = 2", 4, "mu twice"),
        (OPEN + "mean-service = 2", 4, "both mu and mean-service"),
        (OPEN + "[A]", 4, "given twice"),
        (OPEN + "servers =", 4, "is empty"),
        (OPEN + "to = # later", 4, "is empty"),
        (OPEN + "servers = 1:3", 4, "--set"),
        (OPEN + "servers = 1;3", 4, "not a number"),
        (OPEN + "service-sd = 1,500", 4, "could be 1500 or 1.5"),
        (OPEN + "service-sd = 5'", 4, "not a number"),
        (OPEN + "service-sd = 3:30min", 4, "write 3min30s"),
        (OPEN + "service = gamma:2,3", 4, "service-sd"),
        (OPEN + "service = uniform:1,5; 2,5", 4, "a point for decimals"),
        (OPEN + "service = uniform:1,5", 4, "leave mu out"),
        ("[a]|lambda = 1", 1, "give it mean-service or mu"),
        ("[a]|mu = 1|arrivals = constant", 3, "mean-interarrival or lambda"),
        ("[a]|mu = 1|lambda = 0|arrivals = constant:2", 3, "cannot be 0"),
        ("[a]|mu = 1", 1, "lambda, or a population"),
        ("[a]|lambda = 1|mu = 2/h", 2, "lambda has no unit"),
        (OPEN + "to = a 40%, b 70%" + B, 4, "add up to 110%"),
        (OPEN + "to = b 70" + B, 4, "like 70%"),
        (OPEN + "to = a 10%, b" + B, 4, "b has no chance"),
        (OPEN + "to = b 10%, B 20%" + B, 4, "listed twice"),
        (OPEN + "to = b 10% a 20%" + B, 4, "commas between"),
        (OPEN + "to = b 70% ; a 20%" + B, 4, "a route or a comment"),
        (OPEN + "to = b 70% ; aa 20%" + B, 4, "a route or a comment"),
        (OPEN + "to = b 70%; aa 20%" + B, 4, "did you mean a?"),
        (OPEN + "to = b 70% ; 20% to a" + B, 4, "a route or a comment"),
        (OPEN + "to = b 70%; else a" + B, 4, "no station 'else a'"),
        (OPEN + "to = b 70%; a" + B, 4, "a has no chance"),
        (OPEN + "to = b 1" + B + "[b 1]|mu = 1", 4, "b 1 100% or b 100%"),
        (OPEN + "to = b 1" + B + "[b1]|mu = 1", 4, "b1 100% or b 100%"),
        (OPEN + "to = b 70%, Exit 30%" + B, 4, "what is left of 100% leaves"),
        (OPEN + "to = b 0%" + B, 5, "nobody reaches [b]"),
        (OPEN + "to = b 50%" + B + "to = b", 7, "nobody at [b] can ever leave"),
        (OPEN + "visits = 2", 4, "needs a population"),
        (OPEN + "population = 2", 2, "closed"),
        (OPEN + "servers = 3|capacity = 2", 5, "3 or more"),
        (OPEN + "servers = inf|capacity = 2", 5, "servers = 2"),
        (OPEN + "when-full = lose", 4, "give it a capacity"),
        (OPEN + "to = b" + B + "capacity = 2", 7, "when-full = block or when-full = lose"),
        (CLOSED + "to = a 33%, b 66%" + B + "to = a", 4, "1/3"),
        (CLOSED + "to = b" + B, 5, "give it a to"),
        (CLOSED + "to = b" + B + "to = b", 7, "way back to [a]"),
        (CLOSED + "to = b" + B + "population = 1", 7, "one station"),
        (CLOSED + "to = b" + B + "visits = 2", 4, "one or the other"),
        (CLOSED + B + "visits = 2|[c]|mu = 1", 8, "[c] has no visits"),
        (CLOSED + "visits = 2" + B + "visits = 4", 4, "divide"),
        (CLOSED + "to = a|capacity = 2", 2, "2 places"),
        (CLOSED + "to = a|capacity = 5|when-full = lose", 6, "write block"),
        ("[a]|mu = 1|to = a|population = 10001", 4, "1 to 10,000"),
        pytest.param("|".join(f"[s{i}]" for i in range(300)), 201, "200 stations", id="many"),
    ],
)
def test_a_bad_file_gets_its_line_and_the_cure(saved, text, line, cure):
    with pytest.raises(InputError) as caught:
        stations(saved(text))
    assert f"net.ini, line {line}: " in str(caught.value) and cure in str(caught.value)


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ({"a": {"lambda": 1, "mu": True}}, "station 'a': mu 'True'"),
        ({"a": {"lambda": float("nan"), "mu": 1}}, "station 'a': lambda 'nan'"),
        ({"a": {"lambda": 1, "mu": 2, "to": {"a": -0.5}}}, "station 'a': to: "),
        ({"lambda": 1, "mu": 2}, "give each station a dict"),
    ],
)
def test_a_bad_dict_gets_its_station_and_key(network, message):
    with pytest.raises(InputError, match=message):
        stations(read_sections(network))


@pytest.mark.parametrize(
    ("words", "name", "values"),
    [
        ("B.M=1|2|inf", "b.servers", ["1", "2", "inf"]),
        ("caf\xe9 1.population=1:3", "Caf\xe9 1.population", ["1", "2", "3"]),
        ("b.mean_service=1:2:0.5min", "b.mean-service", ["1min", "1.5min", "2min"]),
        ("b.lambda=20|per|hour|30/h", "b.lambda", ["20/hour", "30/h"]),
        ("b.mu=3 min 30 s", "b.mu", ["3 min 30 s"]),
        ("b.population=5 100", "b.population", ["5", "100"]),
        ("b.mu=0,5", "b.mu", ["0,5"]),
        ("b.to=c|70%", "b.to", ["c 70%"]),
        ("b.to=c 70%", "b.to", ["c 70%"]),
        ("b.to=c|70%,|b|10%", "b.to", ["c 70%, b 10%"]),
        ("b.to=c 70%|c 80%", "b.to", ["c 70%", "c 80%"]),
        (
            "b.service=constant|table:0.5=0.5,2=0.5",
            "b.service",
            ["constant", "table:0.5=0.5,2=0.5"],
        ),
        ("b.service=uniform: 1, 3", "b.service", ["uniform: 1, 3"]),
    ],
)
def test_a_setting_lists_its_values(saved, words, name, values):
    settings = read_settings([*words.split("|"), "c.capacity=4"], saved(CLEAN))
    assert settings == [(name, values), ("c.capacity", ["4"])]


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ("servers=2", "STATION.KEY=VALUE"),
        ("b.mu=2 servers=2", "STATION.KEY=VALUE"),
        ("bb.servers=2", "did you mean b?"),
        ("b.server=2", "did you mean servers?"),
        ("b.servers=1,2,3", "spaces between values"),
        ("b.population=5,100", "spaces between values"),
        ("b.mu=1,2,3", "spaces between values"),
        ("b.mu=", "is empty"),
        ("b.mu=2 B.mean-service=3", "both mu and mean-service"),
        ("b.servers=1:6000 1:6000", "10,000 points"),
        ("b.to=cc", "did you mean c?"),
    ],
)
def test_a_bad_setting_gets_the_cure(saved, words, cure):
    with pytest.raises(InputError) as caught:
        read_settings(words.split(), saved(CLEAN))
    assert str(caught.value).startswith("--set ") and cure in str(caught.value)


def test_a_sweep_that_looks_like_one_time_gets_a_warning(saved, capsys):
    assert read_settings(["b.mu=1min", "30s"], saved(CLEAN)) == [("b.mu", ["1min", "30s"])]
    assert "for one time, write 1min30s" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "rate", "service"),
    [
        ({"a.1.mu": "4"}, 4, "gamma:4"),
        ({"a.1.service": "constant"}, 0.5, "constant"),
        ({"a.1.service": "lognormal"}, 0.5, "lognormal:0.5"),
        ({"a.1.service": "uniform:3,5"}, 0.25, "uniform:3,5"),
        ({"a.1.mu": "4", "a.1.service": "erlang:2"}, 4, "erlang:2"),
    ],
)
def test_a_setting_replaces_the_file_s_keys_for_the_same_thing(saved, changes, rate, service):
    sections = saved("[a.1]|lambda = 0.1|mean-service = 2|service-sd = 1")
    (changed,), (unchanged,) = stations(sections, changes), stations(sections)
    assert (changed.service_rate, changed.service) == (rate, service)
    assert (unchanged.service_rate, unchanged.service) == (0.5, "gamma:0.5")


def test_a_setting_may_add_the_capacity_for_a_when_full(saved):
    sections = saved(f"{OPEN}to = b{B}when-full = block")
    rooms = [stations(sections, {"b.capacity": text})[1] for text in ("2", "inf")]
    assert [(b.capacity, b.blocks) for b in rooms] == [(2, True), (None, False)]
