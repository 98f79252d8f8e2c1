"""HBS 2015, with the chained queue impedance of Wu and Lemke (2011)."""
