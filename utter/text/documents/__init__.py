"""Turns Markdown and SSML into passages: plain text with source offsets and marked spans."""
