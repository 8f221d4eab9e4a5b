"""Cases: what is simulated, with which seeds."""
