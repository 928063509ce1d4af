"""The scaling iteration of the paper's section 4.1: find the duals at which x = clip(F(t), 0, k) meets the sums.

`epsilon_scaling` lowers eta in stages, `newton` solves each stage, and `direction` each Newton step's equations. They
work on a `Point`, of which there are two kinds: `entropic` multiplies by a kernel, and `general` finds roots on a
`working_set`.
"""
