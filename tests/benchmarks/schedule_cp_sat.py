"""`python schedule_cp_sat.py FILE SECONDS`: OR-Tools CP-SAT on an instance with integer data.

The model knows Smith's rule, so only the assignment is left to search. Building it is not timed.
"""

import json
import sys

from ortools.sat.python import cp_model

from certkit.schedule import read_instance


def main(path, seconds):
    instance = read_instance(path)
    jobs, machines = range(len(instance.jobs)), range(len(instance.machines))
    w, p = [int(w) for w in instance.weights], [list(map(int, row)) for row in instance.times]
    model, horizon = cp_model.CpModel(), sum(map(max, p))
    on = [[model.new_bool_var("") for _ in machines] for _ in jobs]
    ends = [model.new_int_var(min(p[j]), horizon, "") for j in jobs]
    for j in jobs:
        model.add_exactly_one(on[j])
    for i in machines:
        before = 0
        for j in sorted(jobs, key=lambda j, i=i: instance.times[j][i] / instance.weights[j]):
            load = model.new_int_var(0, horizon, "")
            model.add(load == before + p[j][i] * on[j][i])
            model.add(ends[j] == load).only_enforce_if(on[j][i])
            before = load
    model.minimize(sum(w[j] * ends[j] for j in jobs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8  # a varied portfolio, whatever the number of cores
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {
        "cost": round(solver.objective_value) if found else None,
        "bound": round(solver.best_objective_bound),
        "optimal": status == cp_model.OPTIMAL,
    }


if __name__ == "__main__":
    print(json.dumps(main(sys.argv[1], float(sys.argv[2]))))
