"""The frozen form as the bytes that the exported C reads."""
