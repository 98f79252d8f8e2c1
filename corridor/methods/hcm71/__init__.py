"""HCM, edition 7.1 (2025): one model for merges, diverges and weaves. All else is as in `hcm`.

Every segment is first rated as a basic one. A junction's turbulence then lowers its speed and its capacity.
"""
