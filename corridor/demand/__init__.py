"""Demand in any form, turned into conserved flows of segments by periods."""
