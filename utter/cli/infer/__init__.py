"""The commands of inference mode."""
