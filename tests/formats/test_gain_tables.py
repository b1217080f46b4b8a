"""Gains and supply ranges in tables, in each way that people write them."""

import numpy as np
import openpyxl
import pytest

import pwlnet
from pwlnet import FormatError

NODES = "node,supply\na,0\nb,0\n"


@pytest.fixture
def read(tmp_path):
    def from_text(headings="gain", *cells, nodes=NODES, delimiter=",", **options):
        """One arc, with a row for each of the cells."""
        rows = [f"a,b,{end},{end},".replace(",", delimiter) + cell for end, cell in enumerate(cells or [""], 1)]
        (tmp_path / "a.csv").write_text("\n".join(["from,to,up_to,slope,".replace(",", delimiter) + headings, *rows]))
        (tmp_path / "n.csv").write_text(nodes)
        return pwlnet.read(tmp_path / "a.csv", tmp_path / "n.csv", **options)

    return from_text


@pytest.mark.parametrize(
    ("headings", "cells", "gain"),
    [
        ("Gain", ["1.25"], 1.25),
        ("gain [-]", ["0.75", "0.75"], 0.75),
        ("gain", ["0.75", ""], 0.75),
        ("gain", ["", "1"], 1),
        ("efficiency", ["0.75"], 0.75),
        ("efficiency", ["75 %"], 0.75),
        ("efficiency", ["300%"], 3),
        ("Efficiency (%)", ["75"], 0.75),
        ("Efficiency (%)", ["0.5%"], 0.005),
        ("loss (p.u.)", ["0.25"], 0.75),
        ("loss", ["0"], 1),
        ("Losses %", ["25", "25%"], 0.75),
        ("% loss", ["25"], 0.75),
        ("loss [percent]", ["0.5"], 0.995),
        ("gain,loss", [",0.25", "0.75,"], 0.75),
        ("gain,efficiency,loss", ["0.93,93%,0.07"], 0.93),
    ],
)
def test_ways_to_give_a_gain(read, headings, cells, gain):
    assert read(headings, *cells).gain.tolist() == [gain]


def test_a_percentage_shows_the_decimal_mark(read):
    assert read("loss", "12,5 %", delimiter=";").gain.tolist() == [0.875]


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("gain", ["1", "0"], "line 3: gain: '0' is not positive"),
        ("gain", ["-1"], "line 2: gain: '-1' is not positive"),
        ("gain", ["inf"], "line 2: gain: 'inf' is not positive and finite"),
        ("gain", ["nan"], "line 2: gain: 'nan' is not a number"),
        ("gain", ["1e60"], "line 2: .*the gain is 1e.60"),
        ("gain", ["5%"], "line 2: gain: '5%' is a percentage"),
        ("gain (%)", ["5"], "line 2: gain: '5' is a percentage"),
        ("efficiency", ["95"], "line 2: efficiency: '95' is above 1"),
        ("efficiency (%)", ["0.95"], "line 2: efficiency: '0.95' may be a fraction"),
        ("loss", ["1"], "line 2: loss: '1' is not below 1;"),
        ("loss", ["100%"], "line 2: loss: '100%' is not below 100%"),
        ("loss", ["-0.05"], "line 2: loss: '-0.05' is negative"),
        ("loss", ["%"], "line 2: loss: '%' is not a number"),
        ("loss (MW)", ["0.5"], r"line 1: the column 'loss \(MW\)' must be a share"),
        ("loss %/km", ["0.5"], "line 1: the column 'loss %/km'"),
        ("loss (%/km)", ["0.5"], "line 1: .* must be a share"),
        ("loss factor", ["0.98"], "line 1: .* would change the model"),
        ("amplitude", ["0.98"], "line 1: .* only among all of CALVIN's"),
        ("efficiency,loss", ["0.9,0.05"], "line 2: efficiency makes the gain 0.9, but loss makes it 0.95"),
        ("loss", ["0.1", "0.2"], "line 3: loss: the gain is 0.8, but 0.9 on line 2"),
        ("gain", ["", "0.9"], "line 3: gain: the gain is 0.9, but 1 on line 2"),
    ],
)
def test_bad_or_doubtful_gains_are_refused_with_their_place(read, headings, cells, message):
    with pytest.raises(FormatError, match=f"a.csv: {message}"):
        read(headings, *cells)


def test_empty_columns_are_as_good_as_none(tmp_path):
    (tmp_path / "a.csv").write_text("from,to,slope,loss (MW),losses\na,b,1\n")
    (tmp_path / "a.nodes.csv").write_text("node,supply,supply_max\na,1\nb,-1\n")
    network = pwlnet.read(tmp_path / "a.csv")
    assert (network.gain, network.supply_max) == (None, None)


@pytest.mark.parametrize(
    ("heading", "value", "number_format"),
    [("Loss (%)", 0.25, "0.0%"), ("Loss (%)", 25, "General"), ("Loss (%)", 25, '0"%"'), ("Loss", 0.25, "0%")],
)
def test_a_workbook_means_the_percentage_that_it_shows(tmp_path, heading, value, number_format):
    book = openpyxl.Workbook()
    book.active.append(["from", "to", "cost", heading])
    book.active.append(["a", "a", 1, value])
    book.active["D2"].number_format = number_format
    book.create_sheet().append(["node", "supply"])
    book.save(tmp_path / "a.xlsx")
    assert pwlnet.read(tmp_path / "a.xlsx").gain.tolist() == [0.75]


def test_a_blank_supply_max_fixes_the_supply(read):
    network = read(nodes="node,supply,demand,Max supply (MW)\na,,,5\nb,,3,\nc,-inf,,unlimited\nd,2,0,2\n")
    assert network.supply.tolist() == [0, -3, -np.inf, 2]
    assert network.supply_max.tolist() == [5, -3, np.inf, 2]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("5,,4", "the range is upside down: supply_max is 4"),
        (",,-4", "the range is upside down"),
        ("-inf,,-inf", "supply_max is -inf"),
        ("-inf,,", "the supply is -inf; give a range"),
        (",3,5", "supply_max may count before or after this row's demand"),
        ("0,,80%", "supply_max: '80%' is not a number"),
    ],
)
def test_bad_ranges_are_refused_with_their_place(read, row, message):
    with pytest.raises(FormatError, match=f"n.csv: line 3: .*{message}"):
        read(nodes=f"node,supply,demand,supply_max\na,0,,1\nb,{row}\n")
