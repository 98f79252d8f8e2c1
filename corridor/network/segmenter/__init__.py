"""Cuts raw links into segments, by the numbered rules of docs/import.md.

Each rule is one function, named by its number and name. `build.cut_into_segments` applies them.

    roads.py   rule_1_connections           between which links traffic passes at a node
               rule_2_through_road          which branch is the road, and which are its ramps
    lanes.py   rule_3_missing_lanes         the lanes of a link that states none
               rule_4_speed_change_lanes    which extra lanes are acceleration or deceleration lanes
               rule_5_weaves                where an extra lane makes a weave
    cuts.py    rule_6_influence_areas       how far a merge or diverge reaches
               rule_7_ramps_at_one_node     junctions in a row; applied before rule 6, whose junctions it moves
               rule_8_plain_segments        where the rest is cut

Links are strung into roads, roads have junctions, and each road is cut into segments: see `model.py`.
"""
