"""Linear programs, solved exactly. Nothing here knows of scheduling."""
