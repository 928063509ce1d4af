"""Studies of problems and solutions: comparison, sensitivity, the textbook steps and the Perron-Frobenius tools."""
