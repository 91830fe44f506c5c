import re

import psutil
from playwright.sync_api import expect

from benchmarks.networks import hub_network
from uam_core import backup, load_city
from uam_core.io.workspace import Workspace, new_id


def expect_design(tab, name, **settings):
    design = backup.solve(load_city(name), backup.Settings(**settings))
    expect(tab.headline).to_have_text(design.headline())
    expect(tab.drawn("backup")).to_have_count(len(design.sites))


def test_a_cold_deep_link_draws_its_city_and_settings(tab):
    tab.open("backup_design?city=atlanta&backup.budget=12")
    expect_design(tab, "atlanta", budget=12)
    expect(tab.drawn("vertiport")).to_have_count(11)
    expect(tab.drawn("place").first).to_be_visible()


def test_the_slider_changes_the_design_and_is_remembered(tab):
    tab.open("?city=milwaukee")
    tab.choose("City", "Dallas–Fort Worth")
    expect(tab.drawn("vertiport")).to_have_count(15)
    tab.go("Backup design")
    tab.slider("Budget").press("End")
    expect_design(tab, "dallas-fort-worth", budget=150)
    tab.go("Home")
    tab.page.reload()
    tab.go("Backup design")
    expect_design(tab, "dallas-fort-worth", budget=150)


def test_two_tabs_solve_at_once(visitor):
    tabs = {name: visitor().open(f"backup_design?city={name}") for name in ("seattle", "austin")}
    for tab in tabs.values():
        tab.settle()
    for tab in tabs.values():
        tab.slider("Paths for every corridor").press("ArrowRight")
    for name, tab in tabs.items():
        expect_design(tab, name, min_diversity=2)


def test_charts_a_disruption_and_downloads(tab):
    tab.open("backup_design?city=milwaukee").finish()
    expect(tab.page.locator(".js-plotly-plot")).to_have_count(4)
    tab.show_tab("When something fails")
    expect(tab.drawn("disrupted", 1)).to_have_count(1)
    expect(tab.text("10 flights an hour normally, 0 without backups")).to_be_visible()
    with tab.page.expect_download() as download:
        tab.button("Map").click()
    saved = download.value.path().rename(download.value.path().with_suffix(".html"))
    tab.page.goto(saved.as_uri())
    expect(tab.page.locator(".uam-vertiport")).to_have_count(7)


def test_judging_and_adding_a_design_copies_the_sample(visitor):
    tab = visitor().open("backup_design?city=milwaukee&backup.budget=12")
    before = tab.headline.inner_text()
    tab.text("Judge my own design").click()
    expect(tab.text("not optimised")).to_be_visible()
    expect(tab.headline).to_have_text(before)
    tab.button("Add these to the city").click()
    expect(tab.button("These are in the city")).to_be_disabled()
    expect(tab.page).to_have_url(re.compile("city=[0-9a-f]{32}"))
    tab.go("Home")
    expect(tab.drawn("backup")).to_have_count(2)
    other = visitor().open("?city=milwaukee")
    expect(other.drawn("site")).to_have_count(24)


def test_a_long_solve_shows_progress_survives_its_worker_and_stops(tab, server):
    city = hub_network(400, 1200, seed=0)
    city_id = Workspace(server.workspace).create(new_id(), (city, "Open"))
    tab.page.goto(f"{server.url}/backup_design?city={city_id}&backup.budget=500&backup.time_limit=200")
    expect(tab.text("Solving:")).to_be_visible()
    for worker in psutil.Process(server.process.pid).children(recursive=True):
        worker.kill()
    expect(tab.text("ended unexpectedly")).to_be_visible()
    tab.button("Try again").click()
    expect(tab.text(re.compile("within .* of the best"))).to_be_visible()
    tab.button("Stop").click()
    expect(tab.text("You stopped this search. This is the best that it found.")).to_be_visible()
