"""Turns marked-up text into passages: plain text with source offsets and marked spans.

Markdown and SSML are read as they arrive (`markup`). A file such as an EPUB is first opened whole,
as a `BookText`, and the sentences of its chapters then become passages (`annotated`).
"""
