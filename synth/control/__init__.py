"""From words to frames: Hill's framework, the processes, and the events that they add."""
