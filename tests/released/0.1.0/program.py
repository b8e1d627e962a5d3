"""A user's program, which calls all of the API of 0.1.0 and prints what it gets."""

import io
import sys
import warnings

import numpy as np

import graphmph_cli as gm

graph = gm.from_graph(
    vertex_grades=[[1, 3], [2, 1]], edges=[[0, 1], [0, 1]], edge_grades=[[3, 5], [5, 3]], field=3
)
print(isinstance(graph, gm.Module), graph.parameters, graph.homology)
print([table.tolist() for table in graph.betti(all=True)], graph.cycles().tolist())
for matrix in graph.matrices(resolution=True):
    data, indices, indptr, shape = matrix
    print(isinstance(matrix, gm.Matrix), data, indices, indptr, shape, matrix.toarray().tolist())
print(graph.hilbert(at=[[2, 3], [5, 5]]), graph.hilbert_grid(xs=[2, 5], ys=[1, 3]).tolist())
print(graph.clusters(at=[2, 3]), graph.clusters([5, 5]))

order = [("a", "b"), ("a", "c")]
print(gm.from_graph(["a", "a"], [[0, 1]], ["b"], order=order).hilbert(["a", "b", "c"]))

ring = np.loadtxt("in/ring.csv", delimiter=",")
for module in (
    gm.from_points(points=ring, homology=1, max_degree=3, threads=1),
    gm.from_points(ring, values=ring[:, 0], metric="chebyshev", xreverse=True, ybins=3),
    gm.from_distances(distances=[1, 4, 3], values=[0, 0, 2], rational=True),
    gm.from_distances([[0, 2], [2, 0]], bifil="degree"),
    gm.from_file(source="in/square.firep", dim=1),
    gm.from_file(io.StringIO("0 0 5\n3 4 6\n"), function_column=2, xlabel="f"),
):
    print([(table + 0).tolist() for table in module.betti()])
    print(module.barcode(angle=90, offset=-2).tolist(), module.barcode(0, 4).tolist())

module = gm.from_file("in/figure1.scc")
module.write(target=sys.stdout, format="json", resolution=True)
module.write_betti(target=sys.stdout, format="csv", cycles=True, all=False)
module.write_hilbert(target=sys.stdout, format="csv", grid=(2, 2), window=(1, 5, 1, 5))
module.write_hilbert(sys.stdout, at=[[2, 3]])
module.write_barcodes(target=sys.stdout, format="rivet", lines=[(45, 0)])
module.write_clusters(target=sys.stdout, format="csv", at=[2, 3])
module.plot_hilbert(path="module.pdf", clip=2, window=(0, 7, 0, 7), cycles=True)
module.plot_barcodes(path="lines.svg", lines=[(45, 0)])
gm.convert(source="in/edges.txt", target=sys.stdout, to="firep", reduce=True, homology=0)

with warnings.catch_warnings(record=True) as heard:
    warnings.simplefilter("always")
    gm.from_file(io.BytesIO(b"x,y\n0,0\n"))
print([issubclass(warning.category, gm.InputWarning) for warning in heard])
try:
    gm.from_file(io.BytesIO(b"scc2020\n2\n1 0\n0 oops ;\n"))
except gm.InputError as error:
    print(error.file, error.line, "oops" in error.cause)
for call, kind in (
    (lambda: gm.from_points(ring, homology=-1), gm.OptionError),
    (lambda: module.write_hilbert(io.BytesIO(), grid=(10**5, 10**5)), gm.LimitError),
):
    try:
        call()
    except gm.GraphmphError as error:
        print(isinstance(error, kind))
