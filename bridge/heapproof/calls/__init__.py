"""Calls: entering a helper, or using its contract, stated or guessed."""
