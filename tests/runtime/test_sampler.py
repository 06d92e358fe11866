"""A seed must give the same samples whether the sampler is compiled or interpreted."""

import networkx as nx
import numpy as np
import pytest

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.modules import down_to_items
from garant_runtime.circuit.parts import UP, Leaf, Net, Not
from garant_runtime.resources.jit import Kernel
from garant_runtime.solvers.sampling.gates import gates_of
from garant_runtime.solvers.sampling.turnip import Chunk, SpectrumTarget, SteadyStateTarget, sample_chunk

GRAPH = nx.octahedral_graph()
UNEVEN = 1 + 400 * np.random.default_rng(0).random(len(GRAPH.edges)) ** 9  # so that many draws are rejected


@pytest.mark.parametrize(
    ("rates", "target"), [(UNEVEN, SteadyStateTarget(UNEVEN / 7)), (np.ones(len(UNEVEN)), SpectrumTarget(15))]
)
def test_compiled_and_interpreted_kernels_draw_the_same_samples(monkeypatch, rates, target):
    circuit = Circuit()
    edges = tuple((a, b, circuit.add(Leaf(at), ())) for at, (a, b) in enumerate(GRAPH.edges))
    net = Net(tuple((vertex, UP) for vertex in GRAPH), edges, frozenset(GRAPH))
    root = circuit.add(net, [wire for _, _, wire in edges])
    chunk = Chunk(gates_of(circuit, down_to_items(circuit, root)), rates, target, 100, (0, 0))
    compiled = sample_chunk(chunk)
    monkeypatch.setattr(Kernel, "ready", lambda kernel, budget, steps: kernel._interpreted)
    assert compiled.any()
    np.testing.assert_allclose(compiled, sample_chunk(chunk), rtol=1e-9)


def test_a_part_that_is_not_monotone_is_not_taken_for_another():
    circuit = Circuit()
    item = circuit.add(Leaf(0), ())
    with pytest.raises(AssertionError, match="cannot be sampled"):
        gates_of(circuit, down_to_items(circuit, circuit.add(Not(item), [item])))
