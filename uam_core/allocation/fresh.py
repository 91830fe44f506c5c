"""Tries an allocation on scenarios that it was not planned for."""

import numpy as np
import pandas as pd
import scipy

from uam_core.allocation.instance import Scenario, prepare
from uam_core.allocation.settings import Settings
from uam_core.city import City

DEMAND_FACTORS = (1, 1.15, 1.3)


def on_fresh_scenarios(
    city: City, assignments: list[dict], settings: Settings | None = None, count: int = 20
) -> pd.DataFrame:
    """By growth in demand: the mean cost (2a) of these assignments, and half its 95% confidence interval.

    Each market's demand is drawn from a normal with its mean and spread in the city, and each vertiport's airspace is
    that of a random scenario. The draws are the same for every allocation. Flights that do not fit are cancelled.
    """
    from uam_core.allocation.evaluate import cut_to_fit, operate  # Loads Pyomo.

    instance, rng = prepare(city, Settings.for_city(city, settings)), np.random.default_rng(0)
    given = {(row["operator"], row["seats"], row["base"], row["route"]): row["count"] for row in assignments}
    kinds = instance.fleet.loc[instance.choices["fleet"], ["operator", "seats", "base"]].to_numpy()
    counts = np.array(
        [given.get((*kind, route), 0) for kind, route in zip(kinds, instance.choices["route"], strict=True)], float
    )
    demands, skies, chance = (
        np.array([getattr(s, name) for s in instance.scenarios]) for name in ("demand", "capacity", "probability")
    )
    mean, ports = chance @ demands, np.arange(skies.shape[1])
    spread, costs = np.sqrt(chance @ (demands - mean) ** 2), np.zeros((len(DEMAND_FACTORS), count))
    for draw in range(count):
        demand, sky, flown = (
            rng.normal(mean, spread).clip(0),
            skies[rng.choice(len(chance), len(ports), p=chance), ports],
            counts,
        )
        for row, factor in enumerate(DEMAND_FACTORS):
            scenario = Scenario("", 1, (demand * factor).round(), sky)
            while (outcome := operate(instance, scenario, flown, 0.02, 5)) is None:
                fewer = cut_to_fit(instance, scenario, flown, 5)
                flown = fewer if (fewer < flown).any() else flown - (np.arange(len(flown)) == flown.argmax())
            costs[row, draw] = outcome.value
    half = scipy.special.stdtrit(count - 1, 0.975) * costs.std(axis=1, ddof=1) / np.sqrt(count)
    return pd.DataFrame({"demand": DEMAND_FACTORS, "cost": costs.mean(axis=1), "interval": half})
