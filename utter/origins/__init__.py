"""Names from other languages, and families of words that are learned from a few corrections.

An *origin* is a language or a romanisation whose spelling has a small set of rules here. The rules
say a name in the nearest English phones. A *family* is the unlisted words that look like one
origin's, or that share some letters, and that the user's corrections have shown how to say.
"""
