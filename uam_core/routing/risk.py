"""The risk of a flow, straight from (11) and (12)."""

import numpy as np
import scipy

from uam_core.routing.instance import Instance
from uam_core.routing.settings import Settings
from uam_core.solving.risk import tail_weights


def overloads(instance: Instance, flights: np.ndarray) -> np.ndarray:
    """h*: by scenario, the most that any element is over its capacity, as a share."""
    load, capacity = instance.load @ flights, instance.capacity
    ratio = np.divide(
        load, capacity, out=np.where(load > 1e-7, np.inf, 0) * np.ones(capacity.shape), where=capacity > 0
    )
    return np.maximum(0, ratio.max(axis=1) - 1)


def worst_weights(overload: np.ndarray, probability: np.ndarray, settings: Settings) -> np.ndarray:
    """The q of (12) that makes the overload greatest."""
    delta = settings.delta
    if settings.risk != "evar" or not delta:
        tail, worst = tail_weights(overload, probability, 1 - delta), np.arange(len(overload)) == overload.argmax()
        return (1 - delta) * tail + delta * worst if settings.risk == "tv" else tail
    below = (overload - overload.max()) / max(np.ptp(overload), 1e-300)

    def tilted(power: float) -> np.ndarray:
        return np.asarray(scipy.special.softmax(np.log(probability) + np.exp(power) * below))

    def beyond(power: float) -> float:
        return float(scipy.special.rel_entr(tilted(power), probability).sum() + np.log1p(-delta))

    return tilted(
        40 if beyond(40) <= 0 else -40 if beyond(-40) >= 0 else scipy.optimize.brentq(beyond, -40, 40, xtol=1e-13)
    )


def risk_of(instance: Instance, flights: np.ndarray, settings: Settings) -> float:
    overload = overloads(instance, flights)
    return (
        float(worst_weights(overload, instance.probability, settings) @ overload)
        if np.isfinite(overload).all()
        else np.inf
    )
