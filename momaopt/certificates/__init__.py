"""Judgements on plans and on infeasibility, made against the user's own problem and without any solver's code."""
