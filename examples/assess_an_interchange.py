"""Rate a made-up cloverleaf from its turning movements, and see how a letter comes about."""

import corridor

graph = corridor.read_network(corridor.sample("cloverleaf"))
result = corridor.evaluate(graph, demand=corridor.sample("cloverleaf.movements"))
print(result)
print()
print(result.explain("S-join"))
