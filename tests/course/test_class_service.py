import pytest

CLASSES = "--priorities 0.2 0.6 --class-service 1/3 1/2"


def waits(result):
    return [own["analytical"]["Wq"] for own in result["classes"]]


def test_one_channel_has_cobhams_waits(entries):
    # The loads are 1/15 and 3/10, and 1/45 and 3/20 of a service remain on average.
    (result,) = entries("solve -M 1", CLASSES)
    first, second = 31 / 180 * 15 / 14, 31 / 180 * 15 / 14 * 30 / 19
    assert waits(result) == pytest.approx([first, second])
    assert result["analytical"]["Wq"] == pytest.approx((first + 3 * second) / 4)
    assert result["analytical"]["Po"] == pytest.approx(19 / 30)
    (result,) = entries("solve -M 1 --preempt", CLASSES)
    assert waits(result) == pytest.approx([1 / 42, second + 1 / 28])


def test_an_overloaded_class_holds_the_channel_for_all_the_time_that_is_left(entries):
    (result,) = entries("solve -M 1 --priorities 0.5 1 1 --class-service 1 constant:4 9")
    assert waits(result) == [pytest.approx((0.5 * 1 + 0.5 * 2) / 0.5), None, None]


def test_several_channels_claim_only_the_load(entries, cli):
    (result,) = entries("solve -M 2", CLASSES)
    assert result["analytical"] == pytest.approx({"rho": 11 / 60, "throughput": 0.8})
    assert result["classes"][1]["analytical"]["rho"] == pytest.approx(0.15)
    (result,) = entries("run -n 200 -M 2 --preempt --replications 3 --jobs 1", CLASSES)
    assert "Wq" in result["classes"][1]["interval"]
    assert "class_service" in cli("run -n 50 -M 1 --format csv", CLASSES).out


def test_the_report_is_in_the_unit_of_the_services(entries):
    (result,) = entries("solve -M 1 --priorities 1/h 3/h --class-service 12min 12 min")
    assert result["inputs"]["unit"] == "minutes" and waits(result) == pytest.approx([12, 60])


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("solve -M 1 --mu 3", "contradict"),
        ("solve -M 1 --service constant", "leave out --service"),
        ("solve --each-channel 1 2", "leave out --class-service"),
        ("solve -M 1 --class-service 4", "3 for 2"),
        ("staff -M 1 --find mu --max-wait 1", "leave out --class-service"),
    ],
)
def test_what_contradicts_the_classes_services_is_refused(more, cause, refusal):
    assert cause in refusal(more, CLASSES)


def test_a_sweep_that_looks_like_the_classes_services_is_warned_of(cli):
    for service in ("--mu 3 2", "--mean-service 1/3 1/2", "--service constant:1 constant:0.5"):
        assert "--class-service" in cli("solve -M 1 --priorities 0.2 0.6", service).err
    assert not cli("solve -M 1 --priorities 0.2 0.6 --mu 2:5").err


def test_staff_simulates_where_one_channel_will_not_do(entries, monkeypatch):
    monkeypatch.setattr("waitline.centre.staff.search.LEAST_LENGTH", 2000)
    # One channel has Wq = 0.265; two, at load 0.18, come near M/M/2's 0.016.
    (result,) = entries("staff --max-wait 0.1 --jobs 1", CLASSES)
    assert result["servers_needed"] == 2 and 0.01 < result["simulated"]["Wq"] < 0.025
    assert "simulation settled M" in str(result["notes"])
