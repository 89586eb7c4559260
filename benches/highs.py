"""Holds antmend's proofs and bounds against HiGHS, on small random plants whose times are whole ticks.

    pip install numpy scipy
    python3 benches/highs.py target/release/antmend

It shares no code with antmend. The model is a time-indexed integer programme with a column for every
way to repair and time each subsystem, and a unit of flow through the ticks for each crew.
"""

import itertools
import json
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

TICKS = 14
DEMAND = 50
PLANTS = 40
SUBSYSTEMS = 5
UNITS = 3
STATES = 3
# HiGHS stops at an absolute gap, which must be small beside the risk.
RISK_SCALE = 1e4
TOLERANCE = 1e-8


@dataclass
class Unit:
    name: str
    state: int
    capacity: list[int]
    running_cost: list[float]
    rates: list[float]  # from state 1 to 0, and from 2 to 1
    repair_cost: int
    repair_time: int


@dataclass
class Option:
    probabilities: np.ndarray
    cost: float
    slot: tuple[int, int] | None


def random_unit(rng: np.random.Generator, name: str) -> Unit:
    size = int(rng.integers(20, 40))
    return Unit(
        name,
        int(rng.choice([0, 1, 1, 2, 2])),
        [0, size, 2 * size],
        [0, *rng.uniform(0.2, 1.5, 2).round(2).tolist()],
        rng.uniform(0.005, 0.04, 2).round(4).tolist(),
        int(rng.integers(10, 40)),
        int(rng.integers(1, 5)),
    )


def run(unit: Unit, state: int, time: int) -> tuple[np.ndarray, float]:
    """The state probabilities after running for a time, and the cost of that."""
    generator = np.zeros((STATES + 1, STATES + 1))
    for lower, rate in enumerate(unit.rates):
        generator[lower + 1, lower : lower + 2] = rate, -rate
    generator[:STATES, STATES] = unit.running_cost
    row = expm(generator * time)[state]
    return row[:STATES], row[STATES]


def options(unit: Unit, policy: str) -> list[Option]:
    found = [Option(*run(unit, unit.state, TICKS), None)]
    for start in range(TICKS - unit.repair_time + 1 if unit.state < STATES - 1 else 0):
        end = start + unit.repair_time
        probabilities, cost = run(unit, STATES - 1, TICKS - end)
        before = run(unit, unit.state, start)[1] if policy == "online" else 0
        found.append(Option(probabilities, before + unit.repair_cost + cost, (start, end)))
    return found


def optimum(plant: list[list[Unit]], policy: str, crews: int, budget: float) -> float | None:
    """The rows are the subsystems, the budget, and then the crews that leave each tick less those that come."""
    first_tick = len(plant) + 1
    risks: list[float] = []
    entries: list[tuple[int, int, float]] = []

    def add(risk: float, amounts: list[tuple[int, float]], slots: list[tuple[int, int]]) -> None:
        for start, end in slots:
            amounts += [(first_tick + start, 1), (first_tick + end, -1)]
        entries.extend((row, len(risks), amount) for row, amount in amounts)
        risks.append(risk)

    for index, units in enumerate(plant):
        meets = np.add.outer(np.add.outer(units[0].capacity, units[1].capacity), units[2].capacity) >= DEMAND
        for column in itertools.product(*(options(unit, policy) for unit in units)):
            reliability = np.einsum("ijk,i,j,k", meets, *(option.probabilities for option in column))
            if reliability > 0:
                amounts = [(index, 1.0), (len(plant), sum(option.cost for option in column))]
                add(-np.log(reliability), amounts, [option.slot for option in column if option.slot])
    for tick in range(TICKS if policy == "online" else 0):
        add(0, [], [(tick, tick + 1)])  # a crew waits

    rows, columns, amounts = zip(*entries)
    matrix = coo_array((amounts, (rows, columns)), shape=(first_tick + TICKS + 1, len(risks)))
    lower = [1] * len(plant) + [-np.inf] * (TICKS + 2)
    upper = [1] * len(plant) + [budget, crews] + [0] * TICKS
    result = milp(
        RISK_SCALE * np.array(risks),
        constraints=LinearConstraint(matrix, lower, upper),
        integrality=np.ones(len(risks)),
        bounds=Bounds(0, crews),
        options={"mip_rel_gap": 0},
    )
    return float(np.exp(-np.dot(risks, result.x.round()))) if result.success else None


def scenario(plant: list[list[Unit]], policy: str, crews: int, budget: float) -> str:
    def of_unit(unit: Unit) -> str:
        drops = ", ".join(f"(from: {lower + 1}, to: {lower}, rate: {rate})" for lower, rate in enumerate(unit.rates))
        repair = f"(from: {unit.state}, to: 2, cost: {unit.repair_cost}, time: {unit.repair_time})"
        return (
            f'(name: "{unit.name}", state: {unit.state}, capacity: {unit.capacity}, running_cost: {unit.running_cost},'
            f" degradation: [{drops}], repairs: [{repair if unit.state < STATES - 1 else ''}])"
        )

    parts = (f'(name: "S{index}", units: [{", ".join(map(of_unit, units))}])' for index, units in enumerate(plant))
    mission = f"duration: {TICKS}, demand: {DEMAND}, budget: {budget}, crews: {crews}, policy: {policy}, step: 1"
    return f'(version: 2, name: "Random", mission: ({mission}), subsystems: [{", ".join(parts)}])'


def main(binary: str) -> int:
    faults = 0
    for seed in range(PLANTS):
        rng = np.random.default_rng(seed)
        plant = [[random_unit(rng, f"U{part}-{unit}") for unit in range(UNITS)] for part in range(SUBSYSTEMS)]
        policy = ["isolate", "online"][seed % 2]
        crews = 1 + seed // 2 % 2
        unrepaired = sum(run(unit, unit.state, TICKS)[1] for units in plant for unit in units)
        budget = round(unrepaired + rng.uniform(40, 160))

        def solve(*flags: str) -> dict:
            command = [binary, "solve", "-", "--method", "exact", "--no-local-search", "--ants", "1", "--json", *flags]
            text = scenario(plant, policy, crews, budget)
            return json.loads(subprocess.run(command, input=text, capture_output=True, text=True).stdout)

        expected = optimum(plant, policy, crews, budget) or 0.0
        proved = solve()
        first_bound = solve("--iterations", "1")["bound"]
        agrees = proved["status"] == "optimal" and abs(proved["reliability"] - expected) < TOLERANCE
        holds = first_bound is None or first_bound > expected - TOLERANCE
        faults += not (agrees and holds)
        print(f"{seed:2} {policy:7} {crews} HiGHS {expected:.9f} antmend {proved['reliability']:.9f} root {first_bound}")
    print(f"{PLANTS - faults} of {PLANTS} agree")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
