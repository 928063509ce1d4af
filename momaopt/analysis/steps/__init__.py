"""The transportation simplex as textbooks teach it, in exact arithmetic: a starting rule, then the u-v method."""
