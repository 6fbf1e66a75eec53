"""The learner for any table of names and numbers: its trees, rules, corrections and exports."""
