"""Cuts raw links into segments. The rules are numbered here, in the code, and in docs/import.md.

1. Traffic passes from link to link at a node, but makes no U-turn; ramps end where they meet a street.
2. Of several branches the road goes on by class, then by lanes, then by angle. The others are its ramps.
3. Missing lanes come from the same road, else are 2 on a mainline and 1 on a ramp.
4. Extra lanes that end within 600 m after a merge, or begin within 600 m before a diverge, are speed-change lanes.
5. An extra lane from a merge to a diverge within 1500 m makes a weave.
6. A merge covers 250 m after its node and a diverge 250 m before it; closer ones share the distance.
7. Several ramps at one node become junctions in a row, merges first.
8. The rest is cut where the lanes, the class or another column change.
"""
