"""The decoder: a beam search over the trees' votes, whose candidates are rescored and ranked."""
