"""What a design is worth, worked out from the throughput LP and the map, not from the design model."""

from typing import Any

import numpy as np
import pandas as pd

from uam_core.backup.curves import Curves
from uam_core.backup.instance import Instance
from uam_core.city import City, geometry


def measure(city: City, instance: Instance, curves: Curves, built: np.ndarray, *, exact: bool) -> dict[str, Any]:
    """The fields of a `Design` that follow from `built`. Unless `exact`, throughputs are read off the curves."""
    network, scenarios, nominal = instance.network, instance.scenarios, curves.lp.nominal
    element, left, probability = scenarios.element, scenarios.capacity_left, scenarios.probability
    backed = instance.backed_capacity(element, left, built)
    without = curves.throughput(element, left)
    if exact:
        with_backups = without.copy()
        for row in np.flatnonzero(backed > left):
            with_backups[row] = curves.lp.value(int(element[row]), backed[row])
    else:
        with_backups = curves.throughput(element, backed)
    gain = np.maximum(with_backups - without, 0)
    lost = np.maximum(nominal - without, 0)
    restored = np.minimum(gain, lost)

    def by_element(values: np.ndarray) -> np.ndarray:
        return np.bincount(element, values, len(network.elements)).round(9)

    ports = len(network.vertiports)
    elements = pd.DataFrame({
        "element": network.elements,
        "name": network.labels,
        "kind": ["vertiport"] * ports + ["corridor"] * len(network.starts),
        "capacity": network.capacity,
        "backup_capacity": instance.relief @ built,
        "probability": by_element(probability),
        "loss": by_element(scenarios.given_element * lost),
        "loss_with_backups": by_element(scenarios.given_element * (lost - restored)),
        "expected_loss": by_element(probability * lost),
    })  # fmt: skip
    chosen = np.flatnonzero(built)
    ids = np.array(network.vertiports, object)
    site_ids, site_names = np.array(instance.sites, object), list(city.names("sites").values())
    linked, detours = instance.relief[:ports, chosen] > 0, instance.detours[:, chosen]
    return {
        "sites": pd.DataFrame({
            "id": site_ids[chosen],
            "name": [site_names[site] for site in chosen],
            "capacity": built[chosen],
            "cost": np.array([instance.sizes[site][built[site]] for site in chosen], float),
            "vertiports": [tuple(ids[column]) for column in linked.T],
            "corridors": detours.sum(axis=0),
        }),
        "corridors": pd.DataFrame({
            "from": ids[network.starts],
            "to": ids[network.ends],
            "name": network.labels[ports:],
            "detours": [tuple(site_ids[chosen[row]]) for row in detours],
            "diversity": 1 + detours.sum(axis=1),
            "landing_km": _landing_km(city, instance, chosen),
        }),
        "elements": elements.sort_values(["expected_loss", "loss"], ascending=False, ignore_index=True),
        "scenarios": pd.DataFrame({
            "element": np.array(network.elements, object)[element],
            "capacity_left": left,
            "probability": probability,
            "throughput": without,
            "throughput_with_backups": with_backups,
        }),
        "cost": instance.cost(built),
        "nominal_throughput": nominal,
        "expected_throughput": float(nominal + probability @ (with_backups - nominal)),
        "expected_gain": float(probability @ gain),
        "total_gain": float(scenarios.given_element @ gain),
        "expected_loss": float(probability @ lost),
        "restored_gain": float(probability @ restored),
    }  # fmt: skip


def _landing_km(city: City, instance: Instance, chosen: np.ndarray) -> np.ndarray:
    """For each corridor, the farthest that a flight ever is from a place to land. NaN without positions."""
    starts, ends = instance.network.starts, instance.network.ends
    places = np.vstack([geometry.points(city["vertiports"]), geometry.points(city["sites"])[chosen]])
    if np.isnan(places).any():
        return np.full(len(starts), np.nan)
    plane = geometry.to_plane_km(places, geometry.centre(places))
    # At share t of the way, the squared distance to a place is length²·t² + slope·t + offset. The nearest
    # place changes where the lowest of those lines does, and the distance peaks only there.
    along, away = plane[ends] - plane[starts], plane[starts][:, None, :] - plane[None, :, :]
    slope, offset = 2 * np.einsum("cpk,ck->cp", away, along), (away**2).sum(axis=2)
    squared_length, rows = (along**2).sum(axis=1), np.arange(len(starts))
    nearest, worst = starts, np.zeros(len(starts))
    while True:
        own_slope, own_offset = slope[rows, nearest], offset[rows, nearest]
        closing = own_slope[:, None] - slope
        crossing = np.divide(
            offset - own_offset[:, None], closing, out=np.full(slope.shape, np.inf), where=closing > 1e-12
        )
        following = crossing.argmin(axis=1)
        moves = crossing[rows, following] < 1
        if not moves.any():
            return np.sqrt(worst)
        t = np.where(moves, crossing[rows, following], 0)
        worst = np.where(moves, np.maximum(worst, squared_length * t**2 + own_slope * t + own_offset), worst)
        nearest = np.where(moves, following, nearest)
