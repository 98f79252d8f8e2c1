"""Cuts raw links into segments, by the numbered rules of docs/import.md.

Each rule is one function, named by its number and name. `build.cut_into_segments` applies them.

    connections.py          rule_1_connections           between which links traffic passes at a node
    roads.py                rule_2_through_road          which branch is the road, and which are its ramps
    missing_lanes.py        rule_3_missing_lanes         the lanes of a link that states none
    slips.py                rule_4_slips                 which stated lanes are a slip of the mapper
    speed_change_lanes.py   rule_5_speed_change_lanes    which extra lanes are acceleration or deceleration lanes
    weaves.py               rule_6_weaves                where a merge and a diverge are one weave
    cuts.py                 rule_7_influence_areas       how far a merge or diverge reaches
                            rule_8_ramps_at_one_node     junctions in a row; applied before rule 7
                            rule_9_plain_segments        where the rest is cut
    terminals.py            rule_10_ramp_terminals       the turn legs at a street; applied after rule 1
    selection.py            rule_11_selection            what --ref and --bbox keep; applied after rule 6

Links are strung into roads, roads have junctions, and each road is cut into segments: see `model.py`.
What the rules guess, they record as doubts, which `doubts.py` puts into words.
"""
