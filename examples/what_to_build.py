"""Rate a made-up day, ask how much growth it takes, and build the smallest fix."""

import networkx as nx

import corridor

graph, demand = corridor.read_network(corridor.sample("corridor")), corridor.sample("corridor.day")
before = corridor.evaluate(graph, demand)
before.write("day.png", kind="heatmap")
print(before.headroom("D", growth_pct=1.5, base_year=2030).head())

fix = before.fixes("D").iloc[0]
nx.set_node_attributes(graph, fix["changes"])
print(f"\nAt {fix['id']}: {fix['measure']}")
print(corridor.compare(before, corridor.evaluate(graph, demand)))
