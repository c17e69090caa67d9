"""Rules: a sort or one greedy pass gives an optimal schedule."""
