"""The voice as tables for the exported C, which utter/export/templates/voice/ reads."""
