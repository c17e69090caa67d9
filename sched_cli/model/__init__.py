"""Internal: what a problem, an instance, a schedule and a result are.

the string    problem, formula
the file      instance, typed_numbers, machine_labels, limits; a draft is one that is being drawn
both, joined  binding and the features make a task, whose criteria are measures over the cost of each job
what is made  schedule and result by `solve`; judgement by `check`; explanation by `explain`
throughout    numbers, errors
"""
