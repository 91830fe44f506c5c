import re

from playwright.sync_api import expect

from uam_core import load_city, routing, schedule
from uam_core.io.workspace import Workspace, new_id


def test_the_planner_shows_a_plan_while_it_searches_and_the_plan_can_be_adopted(tab):
    tab.open("vertiport_planner?city=atlanta&planning.gap=0")
    expect(tab.headline).to_contain_text("earn $")
    expect(tab.text("Best so far")).to_be_visible()
    tab.go("Home")
    tab.go("Vertiport planner")
    expect(tab.text(re.compile(r"Solving: ([2-9]|\d\d+) s"))).to_be_visible()
    tab.button("Stop").click()
    expect(tab.text("You stopped this search")).to_be_visible()
    count = int(tab.headline.inner_text().split()[0])
    tab.button("Use as the city's network").click()
    expect(tab.page).to_have_url(re.compile("city=[0-9a-f]{32}"))
    tab.go("Network editor")
    expect(tab.drawn("vertiport")).to_have_count(count)


def test_the_verifier_gives_a_reason_and_a_repair(tab):
    tab.open("schedule_verifier?city=dallas-fort-worth")
    expect(tab.headline).to_contain_text("Unsafe")
    expect(tab.text(schedule.solve(load_city("dallas-fort-worth")).worst.reason)).to_be_visible()
    expect(tab.drawn("closed")).to_have_count(1)
    tab.slider("At").press("Home")
    expect(tab.text("closes at 06:0")).to_be_visible()
    tab.show_tab("Repair")
    tab.button("Add these pads").click()
    expect(tab.headline).to_contain_text("Safe: all")


def test_the_verifier_copes_with_ten_thousand_flights(tab, server):
    city = schedule.generate_schedule(load_city("dallas-fort-worth"), 60, 10_000 / 60)
    tab.open(f"schedule_verifier?city={Workspace(server.workspace).create(new_id(), (city, 'Open'))}")
    expect(tab.text("10,000")).to_be_visible()
    tab.show_tab("Pads and flights")
    expect(tab.text("Flights around this moment")).to_be_visible()


def test_the_fairness_slider_moves_service_to_the_worst_served(tab):
    tab.open("fairness_explorer?city=milwaukee")
    expect(tab.drawn("unserved", 0).first).to_be_attached()
    expect(tab.drawn("zone", 1)).to_have_count(48)
    tab.slider("Fairness").press("End")
    best = routing.solve(load_city("milwaukee"), routing.Settings(alpha=float("inf")))
    expect(tab.headline).to_have_text(best.headline())
    tab.page.reload()
    expect(tab.map(1).get_by_text("Fair, at α = ∞")).to_be_visible()


def test_the_operators_view_shows_hotspots_and_fresh_scenarios(tab):
    tab.open("fairness_explorer?city=seattle&allocation.gap=0.2")
    tab.text("Operators").click()
    expect(tab.headline).to_contain_text("of passengers")
    tab.show_tab("Hotspots")
    expect(tab.drawn("hotspot", 1)).to_have_count(3)
    tab.show_tab("Caution")
    tab.finish()
    expect(tab.text("Risk-neutral")).to_be_visible()
