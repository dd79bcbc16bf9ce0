"""Counts root components with networkx. Reads [nodes, [edges of each round]] as JSON."""
import json
import sys
import time

import networkx as nx

nodes, rounds = json.load(sys.stdin)
times = []
for _ in range(3):
    start = time.perf_counter()
    roots = 0
    for edges in rounds:
        graph = nx.DiGraph()
        graph.add_nodes_from(range(nodes))
        graph.add_edges_from(edges)
        roots += sum(1 for _, degree in nx.condensation(graph).in_degree() if degree == 0)
    times.append(time.perf_counter() - start)
print(json.dumps({"roots": roots, "seconds": min(times)}))
