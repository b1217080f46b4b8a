"""An exact solver for small problems with gains and ranges: the simplex on a tableau of rational numbers."""

from bisect import bisect_left, bisect_right
from fractions import Fraction
from math import gcd, inf, lcm

from ..oracle import Answer
from ..problem import Arc

COST = -1  # the column of the objective, which is basic in the row of tensions


def whole(row):
    """A row is an equation, so it can be held in integers, which are much faster than fractions."""
    scale = lcm(*(entry.denominator for entry in row.values()))
    return {j: entry.numerator * (scale // entry.denominator) for j, entry in row.items()}


def combined(row, factor, other_row, other_factor):
    """factor * row + other_factor * other_row, in lowest terms."""
    row = {j: factor * entry for j, entry in row.items()}
    for j, entry in other_row.items():
        row[j] = row.get(j, 0) + other_factor * entry
    divisor = gcd(*row.values())
    return {j: entry // divisor for j, entry in row.items() if entry}


class Tableau:
    """A row for each node. The columns are the arcs, the supplies that have a range, and each node's excess."""

    def __init__(self, problem):
        nodes = range(len(problem.supply))
        self.curves = [*problem.arcs, *(Arc(v, v, (low, high), (0,), 2) for v, low, high in problem.ranges())]
        self.values = [min(max(0, curve.points[0]), curve.points[-1]) for curve in self.curves]
        self.first_excess = len(self.curves)
        self.basis = [self.first_excess + node for node in nodes]
        rows = [{j: 1} for j in self.basis]  # the entry of the basic column is always positive
        excess = [low if low == high else 0 for low, high in zip(problem.supply, problem.most_supply, strict=True)]
        for j, curve in enumerate(self.curves):
            for node, entry in curve.column().items():
                rows[node][j] = entry
                excess[node] -= entry * self.values[j] if self.values[j] else 0
        self.rows = list(map(whole, rows))
        self.values += excess
        self.curves += [Arc(node, node, (-inf, 0, inf), (-1, 1)) for node in nodes]
        self.interval = [int(amount >= 0) for amount in excess]  # in which each row's basic column moves
        self.ways = [self.ways_of(j) for j in range(self.first_excess)] + [[] for _ in nodes]
        self.is_stuck = False

    def reprice(self, curves):
        """Take other curves. The tension of column j is tensions[j] / tensions[COST]."""
        self.curves = curves
        self.tensions = {COST: 1}
        for i in range(len(self.rows)):
            self.price(i)

    def saving(self, j, slope):
        """Tension - slope, times the denominators of both."""
        return self.tensions.get(j, 0) * slope.denominator - slope.numerator * self.tensions[COST]

    def price(self, i):
        """Make the tension of a row's basic column its slope."""
        row, j = self.rows[i], self.basis[i]
        slope = self.curves[j].slopes[self.interval[i]]
        if saving := self.saving(j, slope):
            self.tensions = combined(self.tensions, row[j] * slope.denominator, row, -saving)

    def ways_of(self, j):
        """The direction and interval of each move that a column has room for."""
        points, slopes, value = self.curves[j].points, self.curves[j].slopes, self.values[j]
        ways = (1, bisect_right(points, value) - 1), (-1, bisect_left(points, value) - 1)
        return [(way, k) for way, k in ways if 0 <= k < len(slopes)]

    def entering(self):
        """The move that saves most; after a step of 0 the first that saves (Bland), so that pivots cannot cycle."""
        moves = (
            (saving // slope.denominator, j, way, k)
            for j, ways in enumerate(self.ways)
            for way, k in ways
            for slope in [self.curves[j].slopes[k]]
            if (saving := way * self.saving(j, slope)) > 0
        )
        move = next(moves, None) if self.is_stuck else max(moves, default=None)
        return move and move[1:]

    def rates(self, j, way):
        """For each row that a move changes, how fast its basic column goes."""
        return {i: Fraction(-way * row[j], row[self.basis[i]]) for i, row in enumerate(self.rows) if j in row}

    def limits(self, j, way, k, rates):
        """Yield (step, column, row) for each column that stops the entering one. Only infinities are floats."""
        if not isinstance(end := self.curves[j].points[k + (way > 0)], float):
            yield abs(end - self.values[j]), j, None
        for i, rate in rates.items():
            basic = self.basis[i]
            if not isinstance(end := self.curves[basic].points[self.interval[i] + (rate.numerator > 0)], float):
                yield (end - self.values[basic]) / rate, basic, i

    def pivot(self, i, j, k):
        if self.rows[i][j] < 0:
            self.rows[i] = {other: -entry for other, entry in self.rows[i].items()}
        pivot_row = self.rows[i]
        for other, row in enumerate(self.rows):
            if other != i and j in row:
                self.rows[other] = combined(row, pivot_row[j], pivot_row, -row[j])
        self.basis[i] = j
        self.interval[i] = k
        self.price(i)

    def minimise(self):
        """Return whether there is a least cost."""
        while move := self.entering():
            j, way, k = move
            rates = self.rates(j, way)
            step, leaving, i = min(self.limits(*move, rates), default=(None, None, None))
            if step is None:
                return False
            self.is_stuck = not step
            if step:
                self.values[j] += way * step
                for row, rate in rates.items():
                    self.values[self.basis[row]] += step * rate
            if i is not None:
                self.pivot(i, j, k)
            self.ways[j] = []  # a basic column does not enter
            self.ways[leaving] = self.ways_of(leaving)
        return True


def solve_exactly(problem):
    """First the least sum of |excess|, then the least cost with no excess."""
    tableau = Tableau(problem)
    first = tableau.first_excess
    priced, excesses = tableau.curves[:first], tableau.curves[first:]

    def point():
        tensions = tableau.tensions
        potential = [Fraction(-tensions.get(first + node, 0), tensions[COST]) for node in range(len(excesses))]
        return {"flow": tableau.values[: len(problem.arcs)], "potential": potential}

    tableau.reprice([curve._replace(slopes=(0,) * len(curve.slopes)) for curve in priced] + excesses)
    tableau.minimise()
    if unmet := sum(map(abs, tableau.values[first:])):
        return Answer("infeasible", unmet=unmet, **point())
    tableau.ways[first:] = [[]] * len(excesses)
    tableau.reprice(priced + [curve._replace(points=(0, 0, 0), slopes=(0, 0)) for curve in excesses])
    if not tableau.minimise():
        return Answer("unbounded")
    costs = problem.costs(point()["flow"])
    return Answer("optimal", sum(costs), sum(map(abs, costs)), **point())
