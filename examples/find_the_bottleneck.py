"""Build a made-up road in code. The merge has the highest ratio, but the exit is to blame."""

import networkx as nx

import corridor

graph = nx.DiGraph()
graph.add_node("entry", kind="merge", lanes=2, length_m=250, volume=2400, heavy_pct=10, on_volume=400)
graph.add_node("between", kind="basic", lanes=2, length_m=500)
graph.add_node("exit", kind="diverge", lanes=2, length_m=250, off_volume=1700)
nx.add_path(graph, ["entry", "between", "exit"])

result = corridor.evaluate(graph)
print(result.segments[["x_isolated", "queue_prob", "x", "los", "cause"]])
print("The weakest element is", result.weakest["id"])
