from hypothesis import given
from hypothesis import strategies as st

from timeline.kernel.order import Reach
from timeline.kernel.schedule import Alarm, Schedule

actions = st.tuples(st.sampled_from(["add", "add", "add", "cancel", "pop"]), st.integers(0, 39), st.integers(0, 6))


@given(st.lists(actions, min_size=60, max_size=300))
def test_the_heap_agrees_with_a_sorted_list(script):
    alarms = [Alarm(str(number), number % 3, Reach(number % 2)) for number in range(40)]
    schedule, keys = Schedule(), {}
    for sequence, (action, number, time) in enumerate(script):
        alarm = alarms[number]
        if action == "add":
            schedule.add(alarm, float(time))
            keys[alarm] = (time, alarm.phase, sequence)
        elif action == "cancel":
            schedule.cancel(alarm)
            keys.pop(alarm, None)
        else:
            first = min(keys, key=keys.get, default=None)
            assert schedule.pop() is first
            keys.pop(first, None)
        assert schedule.in_order() == sorted(keys, key=keys.get)
        assert schedule.first_time <= min((key[0] for key in keys.values()), default=float("inf"))
        assert schedule.running_off == sum(each.reach == Reach.RUN_OFF for each in keys)
