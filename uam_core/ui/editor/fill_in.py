"""The helpers that turn a bare list of points into a working city."""

import streamlit as st

from uam_core.city import City, demand, generate
from uam_core.health import aircraft_of
from uam_core.solving.aircraft import Aircraft, with_flight_times
from uam_core.ui import session

_RULES = {"mesh": "A mesh that does not cross", "nearest": "Nearest neighbours", "range": "Every pair in range"}


def panel(city: City) -> None:
    aircraft = aircraft_of(city)
    first, second, third = st.columns(3, border=True)
    with first:
        st.markdown("**Corridors**")
        rule = st.selectbox("Join vertiports by", list(_RULES), format_func=_RULES.__getitem__)
        longest = st.number_input("Longest corridor (km)", 0.001, value=float(aircraft.range_km), step=5.0, format="%g")
        neighbours = st.number_input("Neighbours", 1, 50, 3) if rule == "nearest" else 0
        replace = st.checkbox("Replace the present corridors", help="Routes and disruptions on them are kept.")

        def corridors(city: City) -> City:
            return generate.corridors(city.with_tables(corridors=None) if replace else city, rule, longest, neighbours)

        session.edit_button("Add corridors", corridors)
    with second:
        st.markdown("**Aircraft and flight times**")
        for name, step in (("cruise_kmh", 10.0), ("slowest_ratio", 0.05), ("range_km", 5.0)):
            field, key = Aircraft.model_fields[name], f"aircraft:{name}"
            st.session_state[key] = float(getattr(aircraft, name))
            st.number_input(
                str(field.title), step=step, format="%g", help=field.description, key=key, on_change=_set_aircraft,
                args=(name, key),
            )  # fmt: skip
        retime = st.checkbox("Replace the present times")
        session.edit_button("Fill in flight times", lambda city: with_flight_times(city, replace=retime))
    with third:
        st.markdown("**Candidate sites**")
        spacing = st.number_input("Grid spacing (km)", 0.1, value=8.0, step=1.0, format="%g")
        session.edit_button("Add sites on a grid", lambda city: generate.grid_sites(city, spacing))
        st.markdown("**Capacities**")
        st.caption("Empty ones get the city's middle value, or 8 for a vertiport and 6 for a corridor.")
        session.edit_button("Fill in capacities", generate.capacities)
    if "zones" in city:
        _demand_panel()


def _demand_panel() -> None:
    first, second, third = st.columns(3, border=True)
    with first:
        st.markdown("**Zones**")
        count = st.number_input("Merge down to", 2, value=50)
        session.edit_button("Merge zones", lambda city: demand.merge_zones(city, count))
    with second:
        st.markdown("**Made-up trips**")
        rate = st.number_input("Trips a person a day", 0.001, 10.0, 0.15, 0.05, "%g", help="Those that might be flown.")
        reach = st.number_input("Usual reach (km)", 1.0, value=20.0, step=5.0, format="%g")
        session.edit_button("Replace trips by a gravity model", lambda city: demand.gravity(city, rate, reach))
    with third:
        st.markdown("**Sites where the trips are**")
        more = st.number_input("Sites to add", 1, 200, 24)
        session.edit_button("Add sites at the busiest zones", lambda city: demand.sites_at_zones(city, more))


def _set_aircraft(name: str, key: str) -> None:
    def change(city: City) -> City:
        checked = Aircraft(**{name: st.session_state[key]})
        return city.with_settings(Aircraft.section, **checked.given())

    session.edit("Change the aircraft", change)
