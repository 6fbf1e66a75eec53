"""The attributes that the decision trees may test, and the code that computes them."""
