"""The peers. Each function builds its input untimed, and returns the call to time, which returns a weight."""

import numpy as np

SCALE = 1e6  # integer capacities are this many units to the mean weight


def dual_edges(faces):
    """For each edge between two faces: the faces and the edge's vertices."""
    import trimesh

    return trimesh.graph.face_adjacency(faces, return_edges=True)


def _contracted(vertices, faces, source, sink):
    """The dual graph with the seeds merged into nodes n and n + 1."""
    pairs, edges = dual_edges(faces)
    free = ~(source | sink)
    n = int(free.sum())
    node = np.where(free, np.cumsum(free) - 1, n + sink)
    a, b = node[pairs.T]
    lengths = np.linalg.norm(vertices[edges[:, 0]] - vertices[edges[:, 1]], axis=1)
    return a[a != b], b[a != b], lengths[a != b], n


def or_tools(*problem):
    from ortools.graph.python import max_flow

    a, b, lengths, n = _contracted(*problem)
    unit = lengths.mean() / SCALE
    capacities = np.round(lengths / unit).astype(np.int64)
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(np.r_[a, b], np.r_[b, a], np.r_[capacities, capacities])

    def run():
        solver.solve(n, n + 1)
        return solver.optimal_flow() * unit

    return run


def pseudoflow(*problem):
    """Hochbaum's HPF."""
    import thinhpf

    a, b, lengths, n = _contracted(*problem)
    tails, heads, unit = np.r_[a, b], np.r_[b, a], 10 * lengths.mean() / SCALE  # so that the flow fits 32 bits
    useful = (tails != n + 1) & (heads != n)
    capacities = np.round(np.r_[lengths, lengths] / unit).astype(np.int32)
    solver = thinhpf.hpf(n + 2, int(useful.sum()), "int32", root_order="fifo")  # the fastest of its four variants here
    solver.add_node(n + 2)
    solver.set_source(n)
    solver.set_sink(n + 1)
    solver.add_edges(tails[useful].astype(np.uint32), heads[useful].astype(np.uint32), capacities[useful])

    def run():
        solver.mincut()
        return solver.compute_maxflow() * unit

    return run


def mesh_lib_basis(vertices, faces):
    from meshlib import mrmeshnumpy, mrmeshpy

    mesh = mrmeshnumpy.meshFromFacesVerts(faces.astype(np.int32), vertices)

    def run():
        loops = mrmeshpy.detectBasisTunnels(mrmeshpy.MeshPart(mesh), mrmeshpy.edgeLengthMetric(mesh))
        return sum(mrmeshpy.calcPathLength(loop, mesh) for loop in loops)

    return run


def mesh_lib_save(vertices, faces, path):
    from meshlib import mrmeshnumpy, mrmeshpy

    mesh = mrmeshnumpy.meshFromFacesVerts(faces.astype(np.int32), vertices)
    path.unlink(missing_ok=True)
    return lambda: mrmeshpy.saveMesh(mesh, path)


def libigl_disk(vertices, faces):
    import igl

    def run():
        paths = igl.cut_to_disk(faces)
        return sum(np.linalg.norm(np.diff(vertices[list(path)], axis=0), axis=1).sum() for path in paths)

    return run


def vie_cut(pairs, weights):
    """The global minimum cut of a graph with 32-bit integer weights."""
    from chszlablib import Decomposition, Graph
    from scipy.sparse import csr_array

    a, b = pairs.T
    matrix = csr_array((np.r_[weights, weights], (np.r_[a, b], np.r_[b, a])))
    graph = Graph.from_csr(matrix.indptr, matrix.indices, edge_weights=matrix.data)
    return lambda: Decomposition.mincut(graph, algorithm="exact", threads=1).cut_value


def dijkstra(edges, lengths):
    """One SciPy search over a mesh's edges: the unit of the loop timings."""
    from scipy.sparse import csgraph, csr_array

    u, v = edges.T
    matrix = csr_array((np.r_[lengths, lengths], (np.r_[u, v], np.r_[v, u])))
    return lambda: csgraph.dijkstra(matrix, indices=int(u[0])).max()
