"""The interior-point method, which takes over where the scaling iteration stalls.

`column_generation` chooses the cells, `path` follows the central path on them, and `elimination` solves each step's
equations.
"""
