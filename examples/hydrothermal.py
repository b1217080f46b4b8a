"""A hydrothermal schedule: when to spend a year's water, and what it is worth each week.

Water is counted as the energy that it yields, in GWh. The price at a reservoir's node is its water
value, which changes only when the reservoir is empty or full. Writes hydrothermal.png.
"""

import numpy as np
from matplotlib.figure import Figure

from pwlnet import Model
from pwlnet.model import Result

WEEKS = np.arange(52)
INFLOW = 70 + 60 * np.cos(2 * np.pi * (WEEKS - 10) / 52)
LOAD = 130 + 25 * np.cos(2 * np.pi * (WEEKS - 34) / 52)
THERMAL = [(20, 18), (40, 35), (60, 60), (80, 95), (100, 150)]  # (up to GWh, cost of a GWh)
STORAGE, START, TURBINES = 700, 200, 120


def main() -> Result:
    model = Model()
    model.add_node(("lake", 0), supply=START)
    model.add_node(("lake", len(WEEKS)), demand=START)  # leave the lake as it was found
    for week in WEEKS.tolist():
        lake, grid = ("lake", week), ("grid", week)
        model.add_node(lake, supply=INFLOW[week])
        model.add_arc(lake, ("lake", week + 1), capacity=STORAGE, name=("stored", week))
        model.add_arc(lake, grid, capacity=TURBINES, name=("hydro", week))
        model.add_sink(lake, name=("spilled", week))
        model.add_source(grid, THERMAL, name=("thermal", week))
        model.add_demand(grid, LOAD[week], shortage=1000)
    result = model.solve()
    print(result)

    figure = Figure(figsize=(8, 8), layout="constrained")
    output, level, value = figure.subplots(3, sharex=True)
    flows = {kind: [result.flow[kind, week] for week in WEEKS] for kind in ("hydro", "thermal", "stored")}
    output.stackplot(WEEKS, flows["hydro"], flows["thermal"], labels=["hydro", "thermal"], step="mid")
    output.set(ylabel="generation, GWh", title="Hydrothermal schedule")
    output.legend(loc="lower left")
    level.plot(WEEKS, flows["stored"])
    level.set(ylabel="stored, GWh")
    for kind, label, style in (("lake", "water value", "-"), ("grid", "power price", "--")):
        value.step(WEEKS, [result.price[kind, week] for week in WEEKS], style, where="mid", label=label)
    value.set(xlabel="week", ylabel="cost of a GWh")
    value.legend()
    figure.savefig("hydrothermal.png")
    return result


if __name__ == "__main__":
    main()
