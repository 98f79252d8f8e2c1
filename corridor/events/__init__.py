"""Work zones, incidents and weather: the HCM's factors, and what a table of events does to the road."""
