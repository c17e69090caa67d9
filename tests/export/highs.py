"""Exports and solves the instances of a file. It needs a process of its own: OR-Tools holds another HiGHS."""

import json
import sys
from pathlib import Path

import highspy

from sched_cli.export import FORMULATIONS, program_of
from sched_cli.readers import ReadOptions, read
from sched_cli.runner.preparation import prepare


def value(task, formulation, path):
    path.write_text(program_of(task, formulation).text(path.suffix[1:]))
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    status = solver.modelStatusToString(solver.getModelStatus())
    return solver.getObjectiveValue() if status == "Optimal" else status


if __name__ == "__main__":
    for number, document in enumerate(read([sys.argv[1]], ReadOptions())):
        task, path = prepare(document.instance()), Path(sys.argv[1]).with_suffix((".lp", ".mps")[number % 2])
        print(json.dumps({name: value(task, name, path) for name in FORMULATIONS}))
