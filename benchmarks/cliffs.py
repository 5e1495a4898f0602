"""Times every example that has a `model` and `reports`, for each event, to show which are out of line."""

import runpy
import statistics
import time
import warnings
from pathlib import Path

from timeline import Model


def nanoseconds_an_event(model, reports):
    events = statistics.mean(len(model.realize(1, index).finish()) for index in range(40))
    count, seconds = 20, 0.0
    while seconds < 0.3:
        count *= 3
        began = time.process_time()
        model.simulate(count, reports, seed=1, workers=1, progress=False)
        seconds = time.process_time() - began
    return events, 1e9 * seconds / count / events


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    costs = {}
    for path in sorted((Path(__file__).parent.parent / "examples").glob("*.py")):
        example = runpy.run_path(str(path))
        if isinstance(model := example.get("model"), Model) and "reports" in example:
            own_code = any(type(each).__module__ == "<run_path>" for each in model.components)
            costs[path.stem + " *" * own_code] = nanoseconds_an_event(model, example["reports"])
    median = statistics.median(cost for _, cost in costs.values())
    print(f"{'example':32}{'events a year':>14}{'ns each':>10}{'over the median':>17}")
    for name, (events, cost) in sorted(costs.items(), key=lambda item: item[1][1]):
        print(f"{name:32}{events:14,.1f}{cost:10,.0f}{cost / median:16.1f}x")
    print("* has components of its own, in plain Python")
