"""The decoder: a beam search over the trees' votes, rescored and ranked."""
