"""Shortest paths by brute force, sharing no code with the roadmap or the ray caster."""

import numpy as np
from scipy.sparse.csgraph import dijkstra


def clearance(plan, starts, ends):
    """Return how near each segment comes to a blocked cell. Points are complex numbers."""
    rows, columns = np.nonzero(np.pad(plan.cells != 0, 1, constant_values=True))
    side = plan.resolution
    centres = complex(*plan.origin) + side * (columns - 0.5 + 1j * (rows - 0.5))
    a, b = (np.asarray(points)[:, None] - centres for points in (starts, ends))
    way, half = b - a, side / 2

    def to_square(z):
        return np.hypot(np.maximum(abs(z.real) - half, 0), np.maximum(abs(z.imag) - half, 0))

    least = np.minimum(to_square(a), to_square(b))
    for corner in half * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]):
        share = ((corner - a) * way.conj()).real / np.maximum(abs(way) ** 2, 1e-300)
        least = np.minimum(least, abs(a + way * share.clip(0, 1) - corner))
    middle = (a + b) / 2  # a segment meets a square unless one of three axes separates them
    meets = (
        (abs(middle.real) <= half + abs(way.real) / 2)
        & (abs(middle.imag) <= half + abs(way.imag) / 2)
        & (abs((middle * way.conj()).imag) <= half * (abs(way.real) + abs(way.imag)))
    )
    return np.where(meets, 0.0, least).min(axis=1)


def lengths(plan, radius, starts, goals, sides=48):
    """Return the lengths by way of a polygon round every grid point at a jutting corner."""
    blocked = np.pad(plan.cells != 0, 1, constant_values=True).astype(int)
    around = blocked[1:, 1:] + blocked[1:, :-1] + blocked[:-1, 1:] + blocked[:-1, :-1]
    rows, columns = np.nonzero(around == 1)
    corners = complex(*plan.origin) + plan.resolution * (columns + 1j * rows)
    sides, radius = (sides, radius) if radius else (4, 1e-7)
    ring = 1.0001 * radius / np.cos(np.pi / sides)
    nodes = np.add.outer(corners, ring * np.exp(2j * np.pi * (np.arange(sides) + 0.5) / sides))
    nodes = nodes.ravel()[clearance(plan, nodes.ravel(), nodes.ravel()) >= radius]
    nodes = np.concatenate([starts @ (1, 1j), goals @ (1, 1j), nodes])
    graph = np.zeros((len(nodes),) * 2)
    for index, node in enumerate(nodes[:-1]):
        later = nodes[index + 1 :]
        clear = clearance(plan, np.full(len(later), node), later) >= radius
        graph[index, index + 1 :] = np.where(clear, abs(later - node), 0)
    found = dijkstra(graph, directed=False, indices=range(len(starts)))
    return found[:, len(starts) : len(starts) + len(goals)]
