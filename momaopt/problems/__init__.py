"""The problems that users state, and the single-objective program that each one stands for."""
