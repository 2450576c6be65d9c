"""Small models to simulate, in memory and in files."""

import json

from tests.calculation.sheets import engine_for, key, write_book
from xlforecast.hosts.extension import our_functions
from xlforecast.methods.chance.sampling import Design
from xlforecast.simulation.running import run_trials

# Demand is uniform from 0 to 100. Ordering q, the mean profit is 3 q - q * q / 20, which is highest at 30.
NEWSVENDOR = {
    "A1": "Order", "B1": 50,
    "A2": "Demand", "B2": "=DRAW_UNIFORM(0,100)",
    "A3": "Profit", "B3": "=10*MIN(B1,B2)-7*B1",
}  # fmt: skip


def newsvendor_mean(order):
    return 3 * order - order**2 / 20


def run(cells, *outputs, trials=2000, seed=0, names=None):
    book = engine_for(cells).book
    book.names |= {(None, name): text for name, text in (names or {}).items()}
    return run_trials(book, our_functions().declared(), list(map(key, outputs)), [{}], Design(trials, seed))


def simulated(cli, folder, cells, *options, names=None):
    status, output, message = cli("simulate", write_book(folder / "model.xlsx", cells, names), "--json", *options)
    assert status == 0, message
    return json.loads(output)


def refusal(cli, folder, cells, *options):
    status, output, message = cli("simulate", write_book(folder / "model.xlsx", cells), *options)
    assert (status, output) == (1, "") and [path.name for path in folder.iterdir()] == ["model.xlsx"]
    return message


def is_within_chance(output, exact):
    return abs(output["mean"] - exact) <= 4 * output["std_error"] + 1e-9
