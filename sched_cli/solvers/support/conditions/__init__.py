"""What solvers ask of a task before they take it: its time law, its machines and the shapes of its costs."""
