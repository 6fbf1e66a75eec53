"""What the text stage knows of written English, as tables. No module here holds any logic."""
