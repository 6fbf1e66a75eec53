"""Markup comes off first: Markdown and SSML become plain text, source offsets and marked spans."""
