"""The scaling iteration of the paper's section 4.1, tuned: `continuation` lowers eta, and `newton` solves each stage.

Both work on a `Point`, of which there are two kinds: `entropic` multiplies by a kernel, and `general` finds roots
on a `working_set`.
"""
