"""The network simplex method, for transport problems with capacities. `simplex` has the method as a whole."""
