"""`utter serve`: the teaching page, OpenAI's speech call and Wyoming, on top of `Utter`."""
