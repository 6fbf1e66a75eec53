"""The binary format of frozen rules, which the exported C reads in place."""
