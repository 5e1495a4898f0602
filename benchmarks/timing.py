"""Times rivals side by side. They take turns, so that a busy spell on the machine slows them all alike."""

import time


def race(rivals, rounds=5, clock=time.process_time):
    """`rivals` maps names to functions. Gives each name its least time in seconds, and its last result."""
    seconds, results = dict.fromkeys(rivals, float("inf")), {}
    for _ in range(rounds):
        for name, run in rivals.items():
            began = clock()
            results[name] = run()
            seconds[name] = min(seconds[name], clock() - began)
    return seconds, results


def verdict(ratio, at_least=None, at_most=None):
    """A ratio beside its target."""
    met = ratio >= at_least if at_most is None else ratio <= at_most
    target = f"at least {at_least:g}x" if at_most is None else f"at most {at_most:g}x"
    return f"{ratio:.2f}x (target {target}: {'met' if met else 'MISSED'})"
