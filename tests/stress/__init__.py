"""Random hard problems, and independent judges of what momaopt makes of them. For a long run: python -m tests.stress"""
