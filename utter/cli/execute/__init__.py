"""The commands of execution mode."""
