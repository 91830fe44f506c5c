"""The verifier beside one LP for each event time: `python -m benchmarks.schedule [PART…]`."""

from benchmarks.baselines.schedule import Plain
from benchmarks.measure import peak_megabytes, report, run_parts, timed
from uam_core import City, load_city, schedule
from uam_core.solving.aircraft import with_flight_times

SETTINGS = schedule.Settings(reserve_km=15)
_SAMPLED = 100


def busy_day(flights: int) -> City:
    """Dallas–Fort Worth at 60 flights an hour, which leaves many closures unsafe for part of the time."""
    return with_flight_times(schedule.generate_schedule(load_city("dallas-fort-worth"), 60, flights / 60))


def thousand() -> None:
    city = busy_day(1000)
    verdict, seconds = timed(schedule.solve, city, SETTINGS)
    report(
        f"{len(verdict.flights):,} flights, {len(verdict.closures)} closures",
        f"{seconds:.3f} s",
        "0.5 s",
        seconds <= 0.5,
    )
    plain = Plain(city)
    events = plain.events()
    sample = events[:: len(events) // _SAMPLED]
    each = timed(lambda: [plain.theorem(["DAL"], now) for now in sample])[1] / len(sample)
    report("One LP an event, one closure", f"{each * len(events):.0f} s, from {len(sample)} of {len(events):,} events")


def large() -> None:
    for flights in (10_000, 100_000):
        verdict, seconds = timed(schedule.solve, busy_day(flights), SETTINGS)
        text = f"{seconds:.1f} s, {peak_megabytes():.0f} MB"
        report(f"{len(verdict.flights):,} flights", text, "60 s, 1 GB", seconds <= 60 and peak_megabytes() < 1024)


if __name__ == "__main__":
    run_parts({"thousand": thousand, "large": large})
