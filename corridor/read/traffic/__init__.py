"""Traffic: demand, counts and measurements, with their periods."""
