"""`timeline step`, on losses of 380, 150 and 260 under 80% of 100 xs 200 with one reinstatement."""

import pytest

STEP = "step model.py --model fixed --seed 1"


@pytest.fixture
def last(command):
    """What the last of some commands prints."""

    def run(*lines):
        done = command(STEP, piped="\n".join(lines) + "\n")
        assert (done.status, done.err) == (0, "")
        return [" ".join(row.split()) for row in done.out.split("\n[")[-1].splitlines()[1:]]

    return run


def test_next_shows_an_event_and_its_cascade(last):
    assert last("next", "") == [
        "id time date amount source code cause",
        "1 0.2000000 2027-03-15 380.00 fire DPL",
        "2 0.2000000 2027-03-15 80.00 xs 1 CPL 1",
        "3 0.2000000 2027-03-15 10.00 xs 1 RPP 2",
    ]
    assert last("n 99")[-1] == "The realization is over, after 7 events."


@pytest.mark.parametrize(
    ("target", "last_id"), [("0.5", 3), ("2027-08-01", 4), ("CPL", 3), ("rpp xs 1", 3), ("'xs 1'", 0), ("fire", 3)]
)
def test_to_a_time_date_code_or_source(last, target, last_id):
    assert last(f"to {target}")[-1].startswith(f"{last_id} ")


def test_to_an_event_that_never_comes(last):
    assert last("to RPP", "to RPP")[-1] == "No such event came."


def test_schedule(last):
    assert last("schedule 1")[1:] == [
        "0.0000000 2027-01-01 10.00 xs 1 CPP",
        "... and 3 more: `schedule 4` shows them all",
    ]
    assert last("finish", "s") == ["Nothing is waiting."]


def test_state(last):
    state = last("finish", "state")
    assert {"CPL ceded paid loss 2 128.00 48.00", "limit left 40.00", "reinstatements used 1.00"} <= set(state)
    assert last("finish", "state xs 1") == state


def test_explain_effects_and_events(last):
    explained = last("finish", "explain")
    assert explained[0].startswith("#6 CPL 48.00 from xs 1")
    assert {"subject loss 260.00", "limit left before 100.00"} <= set(explained)
    assert [row.split()[0] for row in last("finish", "effects #1")] == ["id", "2", "3"]
    assert [row.split()[0] for row in last("finish", "events CPL")] == ["id", "2", "6"]


def test_reports_so_far_and_back(last):
    assert "net 450.00" in last("to 0.6", "reports")
    assert "net 450.00" in last("to 0.6", "finish", "next", "back", "reports")
    assert last("to 0.6", "to 0.65", "back") == ["Back at 0.6000000 on 2027-08-08, after 5 events."]
    assert last("next", "next", "back", "next") == last("next", "next")


def test_help_names_every_command_and_quit_stops(last):
    named = {row.split()[0].rstrip(",") for row in last("help")}
    assert named >= {"next", "to", "finish", "back", "schedule", "state", "explain", "effects", "events", "reports"}
    assert last("model")[0] == "Model(["
    assert last("quit", "next") == []


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("shedule", "did you mean 'schedule'"),
        ("next 0", "1 or more"),
        ("to", "needs a time"),
        ("to 2027-13-01", "be a time in years or a date"),
        ("to -1", "not be before now"),
        ("to CPL xs 2", "did you mean 'xs 1'"),
        ("to fier", "did you mean 'fire'"),
        ("state xs", "did you mean 'xs 1'"),
        ("explain", "no event yet"),
        ("next\nexplain 9", "from 0 to 0"),
        ("back", "at its start"),
        ("finish now", "nothing may follow"),
    ],
)
def test_a_mistake_stops_a_script_but_not_a_person(command, line, said):
    script, person = command(STEP, piped=f"{line}\nfinish\n"), command(STEP, typed=f"{line}\nfinish\n")
    assert (script.status, said in script.err, "is over" in script.out) == (1, True, False), script.err
    assert (person.status, said in person.err, "is over" in person.out) == (0, True, True)


def test_ctrl_c_at_the_prompt_carries_on(command):
    done = command(STEP, typed="^C\nfinish\n")
    assert (done.status, "is over" in done.out) == (0, True)


def test_after_an_error_in_a_hook_one_can_look_and_go_back(command, write_model):
    write_model("LOADING * size)", "LOADING * size); 1 / 0")
    assert command("step model.py --seed 2", typed="finish\n").status == 1
    done = command("step model.py --seed 2", typed="finish\nnext\nback\n")
    assert "line 17, in on_arrival" in done.err
    assert "`back` returns" in done.err
    assert (done.status, "Back at 0.0000000, after 0 events." in done.out) == (0, True)
