"""The terminal front end of `utter teach`. The dialogue itself is `utter.teaching.lesson`."""
