"""The standard form that every solver takes, and the way back to the user's problem."""
