# %% [markdown]
# # A ring from a DataFrame
#
# Open this file as a notebook in VS Code or with Jupytext, or run it as a script. All figures are illustrative.

# %%
import networkx as nx
import pandas as pd

import garant

SPEC = """
channel fibre(length) { failure_rate: 0.003 per km per year * length, mttr: 8 h, latency: length / (200000 km/s) }
topology net { links from "spans.csv" : fibre(row.km * 1 km) }
require "{n.name} reaches the hub": net.between(Hub, n).downtime <= 10 min/year for n in net.nodes if n.name != "Hub"
"""
spans = pd.DataFrame(
    [("Hub", "North", 35), ("North", "East", 50), ("East", "Hub", 60), ("East", "Port", 45)],
    columns=["source", "target", "km"],
)
model = garant.loads(SPEC, data={"spans.csv": spans})
model

# %% The port hangs on one span, and fails.
model.check()

# %% Any table is a DataFrame.
links = model.evaluate("[record(span: l.name, downtime: l.downtime in min/year) for l in net.links]")
links.to_frame().sort_values("downtime (min/year)", ascending=False)

# %% networkx finds the span that has no way round it.
graph = model.graph("net")
bridges = list(nx.bridges(graph))
bridges

# %% One more span closes the gap.
graph.add_edge("Port", "Hub", km=80)
better = garant.loads(SPEC, data={"spans.csv": graph})
better.check()
