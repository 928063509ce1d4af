"""Problems in the words of their own fields: the paper's three examples, transshipment, and controlled rounding."""
