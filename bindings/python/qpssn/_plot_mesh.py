"""Pictures of an example's solution on its mesh."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import NDArray

from ._plot import mark_states
from ._values import Record

Array = NDArray[Any]

_FACES = {
    "hexahedron": [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
    "tetrahedron": [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
}


def solution(title: str, mesh: Record, x: Array, scale: float | None) -> Figure:
    figure = plt.figure(figsize=(7.5, 4.5), layout="constrained")
    if not mesh.points.size:
        ax = figure.add_subplot(title=title, xlabel="unknown", ylabel="value")
        ax.stem(x)
        return figure
    field = _at_nodes(mesh, x)
    if mesh.cell_type == "line":
        ax = figure.add_subplot(title=title, xlabel="x")
        ax.plot(mesh.points[:, 0], field, label=[f"component {k + 1}" for k in range(field.shape[1])])
        ax.legend()
    elif field.shape[1] == 1:
        _flat(figure, title, mesh.points, mesh.cells, field[:, 0], "solution")
    else:
        _deformed(figure, title, mesh, field, scale)
    return figure


def flow(title: str, mesh: Record, u: Array, state: Array) -> Figure:
    """Draw the speed, arrows of the velocity, and where the wall sticks and slips."""
    figure = plt.figure(figsize=(7.5, 4.5), layout="constrained")
    velocity = _at_nodes(mesh, u)
    ax = _flat(figure, "", mesh.points, mesh.cells, np.linalg.norm(velocity, axis=1), f"speed in {title}")
    spacing = np.ptp(mesh.points, axis=0).max() / 24
    _, spread = np.unique(np.floor(mesh.points / spacing + 0.5), axis=0, return_index=True)
    ax.quiver(*mesh.points[spread].T, *velocity[spread].T, color="white", width=0.003, minlength=0)
    mark_states(ax, mesh.points[mesh.contact_nodes], state, 14)
    return figure


def _at_nodes(mesh: Record, x: Array) -> Array:
    return np.where(mesh.unknowns >= 0, x[mesh.unknowns], 0.0)


def _deformed(figure: Figure, title: str, mesh: Record, u: Array, scale: float | None) -> None:
    length = np.linalg.norm(u, axis=1)
    if scale is None:
        scale = float(f"{0.08 * np.ptp(mesh.points, axis=0).max() / length.max():.1g}") if length.any() else 1.0
    points, title = mesh.points + scale * u, f"{title}, displacements × {scale:g}"
    if mesh.cell_type in _FACES:
        _solid(figure, title, points, _skin(mesh.cells, _FACES[mesh.cell_type]), length)
    else:
        _flat(figure, title, points, mesh.cells, length, "displacement")


def _skin(cells: Array, faces_of_cell: list[list[int]]) -> Array:
    """Return the faces that belong to one cell only."""
    faces = cells[:, faces_of_cell].reshape(-1, len(faces_of_cell[0]))
    _, first, count = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    return np.asarray(faces[first[count == 1]])


def _style(faces: Array, values: Array) -> dict[str, Any]:
    edges = "black" if len(faces) < 5000 else "face"
    return {"array": values[faces].mean(axis=1), "edgecolors": edges, "linewidths": 0.15}


def _flat(figure: Figure, title: str, points: Array, cells: Array, values: Array, label: str) -> Axes:
    ax = figure.add_subplot(title=title, xlabel="x", ylabel="y", aspect="equal")
    polygons = PolyCollection(list(points[cells]), **_style(cells, values))
    ax.add_collection(polygons)
    ax.autoscale_view()
    figure.colorbar(polygons, label=label, shrink=0.7)
    return ax


def _solid(figure: Figure, title: str, points: Array, faces: Array, values: Array) -> None:
    ax: Any = figure.add_subplot(projection="3d", title=title, xlabel="x", ylabel="y", zlabel="z")
    polygons = Poly3DCollection(points[faces], **_style(faces, values))
    ax.add_collection3d(polygons)
    ax.auto_scale_xyz(*points.T)
    ax.set_box_aspect(np.ptp(points, axis=0))
    ax.locator_params(nbins=3)
    figure.colorbar(polygons, ax=ax, label="displacement", shrink=0.7, pad=0.1)
