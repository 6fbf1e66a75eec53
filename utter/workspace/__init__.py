"""What a user stores: corrections and generations of rules."""
