"""Numerical plumbing that knows nothing of problems: cell layouts, blocked passes and root finding."""
