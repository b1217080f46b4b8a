"""A hydrothermal schedule: when to spend a year's water, and what it is worth each week.

Water is counted as the energy that it yields, in GWh. The lake evaporates, the line between the dam and the city
loses power, and a battery carries energy from a week's nights to its days. The price at the lake's node is its water
value. Unless the lake is empty or full, that rises by just enough to make up for evaporation. Writes hydrothermal.png.
"""

import numpy as np
from matplotlib.figure import Figure

from pwlnet import Model
from pwlnet.model import Result

WEEKS = np.arange(52)
INFLOW = 70 + 60 * np.cos(2 * np.pi * (WEEKS - 10) / 52)
LOAD = 115 + 25 * np.cos(2 * np.pi * (WEEKS - 34) / 52)
EVAPORATION = 0.006 + 0.004 * np.cos(2 * np.pi * (WEEKS - 30) / 52)  # the share of the lake, each week
SHARES = {"night": 0.35, "day": 0.65}  # of the load; each lasts half of the week
THERMAL = [(10, 18), (20, 35), (30, 60), (40, 95), (60, 150)]  # (up to GWh in half a week, cost of a GWh)
STORAGE, START, TURBINES = 700, 200, 55
VALLEY_LOAD, LINE, LINE_LOSS = 4, 50, 0.04
BATTERY, ROUND_TRIP = 8, 0.85


def build() -> Model:
    model = Model()
    model.add_node(("lake", 0), supply=START)
    model.add_node(("lake", len(WEEKS)), demand=START)  # leave the lake as it was found
    for week in WEEKS.tolist():
        lake = "lake", week
        model.add_node(lake, supply=0, supply_max=INFLOW[week])  # the rest of the inflow is spilled
        model.add_arc(lake, ("lake", week + 1), capacity=STORAGE, gain=1 - EVAPORATION[week], name=("stored", week))
        for time, share in SHARES.items():
            valley, city = ("valley", week, time), ("city", week, time)
            model.add_arc(lake, valley, capacity=TURBINES, name=("hydro", week, time))
            model.add_two_way(valley, city, capacity=LINE, loss=LINE_LOSS, name=("line", week, time))
            model.add_source(city, THERMAL, name=("thermal", week, time))
            model.add_demand(valley, VALLEY_LOAD, shortage=1000)
            model.add_demand(city, share * LOAD[week], shortage=1000)
        night, day = ("city", week, "night"), ("city", week, "day")
        model.add_arc(night, day, capacity=BATTERY, gain=ROUND_TRIP, name=("battery", week))
    return model


def draw(result: Result) -> Figure:
    figure = Figure(figsize=(8, 10), layout="constrained")
    output, level, battery, value = figure.subplots(4, sharex=True)
    kinds = "hydro", "thermal"
    weekly = [[sum(result.flow[kind, week, time] for time in SHARES) for week in WEEKS] for kind in kinds]
    output.stackplot(WEEKS, weekly, labels=kinds, step="mid")
    output.set(ylabel="generation, GWh", title="Hydrothermal schedule")
    level.plot(WEEKS, [result.flow["stored", week] for week in WEEKS])
    level.set(ylabel="lake, GWh")
    for label, amounts in (("charged by night", result.flow), ("given back by day", result.arrival)):
        battery.bar(WEEKS, [amounts["battery", week] for week in WEEKS], label=label)
    battery.set(ylabel="battery, GWh")
    value.step(WEEKS, [result.price["lake", week] for week in WEEKS], where="mid", label="water value")
    for time in SHARES:
        prices = [result.price["city", week, time] for week in WEEKS]
        value.step(WEEKS, prices, "--", where="mid", label=f"power by {time}")
    value.set(xlabel="week", ylabel="cost of a GWh")
    for axes in output, battery, value:
        axes.legend()
    return figure


def main() -> Result:
    result = build().solve()
    print(result)
    draw(result).savefig("hydrothermal.png")
    return result


if __name__ == "__main__":
    main()
