"""Internal: what a problem, an instance, a schedule and a result are.

the string    problem, criterion, formula
the file      instance, typed_numbers, limits
both, joined  binding makes a task, whose criteria are measures over the cost of each job
what is made  schedule, result and front by `solve`; answer and judgement by `check`; explanation by `explain`
throughout    numbers, sums, errors
"""
