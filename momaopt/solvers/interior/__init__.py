"""The interior-point method, which takes over where the scaling iteration stalls.

`pricing` chooses the cells, `path` follows the central path on them, and `elimination` solves each step's equations.
"""
