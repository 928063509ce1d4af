"""The three examples of the paper's section 2.2, each in the words of its own field."""
