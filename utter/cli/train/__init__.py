"""The commands of training mode."""
