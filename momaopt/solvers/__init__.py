"""One module for each method. A solver takes the standard form and returns arrays; it never judges its own answer."""
