"""schedsolve beside PyJobShop on shops. Both use CP-SAT, whose times scatter, so ten instances are added up."""

from tests.benchmarks.comparison import OURS, PYJOBSHOP, Case, attempt
from tests.benchmarks.measuring import duration, header, row

SHOPS = {"J10||Cmax": 10, "F5||Cmax": 12, "O8||Cmax": 8}  # with their numbers of jobs
SEEDS = range(1, 11)


def report():
    header("problem", "jobs", OURS, PYJOBSHOP, "schedsolve / PyJobShop")
    for problem, jobs in SHOPS.items():
        cases = [Case(problem, problem, True, jobs, options=("--seed", seed)) for seed in SEEDS]
        cells, totals = [], []
        for tool in OURS, PYJOBSHOP:
            results = [attempt(case, tool, jobs) for case in cases]
            totals.append(sum(result["seconds"] for result in results))
            cells.append(f"{sum(result['status'] == 'optimal' for result in results)} proved, {duration(totals[-1])}")
        row(f"`{problem}`", jobs, *cells, f"{totals[0] / totals[1]:.2f}")
