"""Power distribution: feed a meshed grid at the least cost of energy, losses and shed load.

A line's losses grow with the square of its load. They are priced, not taken out of the flow.
Writes power_distribution.png.
"""

from pwlnet import Curve, Model, plot
from pwlnet.model import Result

LOADS = {"Mill": 9, "Market": 6, "Harbour": 8, "School": 3}  # MW
LINES = {  # cost of the losses at 1 MW, rating in MW
    ("North", "Mill"): (0.30, 12),
    ("North", "Market"): (0.45, 8),
    ("Mill", "Harbour"): (0.60, 4),
    ("Market", "School"): (0.50, 4),
    ("South", "Harbour"): (0.35, 6),
    ("South", "School"): (0.40, 6),
}


def main() -> Result:
    model = Model()
    model.add_source("North", [(12, 40), (25, 55)])
    model.add_source("South", [(6, 48), (15, 70)])
    for bus, load in LOADS.items():
        model.add_demand(bus, load, shortage=[(0.1 * load, 300), (load, 2000)])
    for line, (loss, rating) in LINES.items():
        model.add_two_way(*line, Curve.sample(lambda mw, loss=loss: loss * mw**2, 0, rating, error=0.01))
    result = model.solve(method="ipm")
    print(result)
    for bus in LOADS:
        print(f"{bus:8} {result.price[bus]:6.2f} a MWh")
    plot.overview(result.solution).savefig("power_distribution.png")
    return result


if __name__ == "__main__":
    main()
