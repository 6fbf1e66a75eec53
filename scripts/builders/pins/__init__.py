"""What a release stores and offers. Each kind of stored thing has a `store` and its `answers`."""
