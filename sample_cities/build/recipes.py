"""The choices behind the five cities: which places get a vertiport, how large, and linked to which."""

from functools import partial

from .model import Anchor, Recipe, Vertiport

town = partial(Anchor, "town")
airport = partial(Anchor, "airport")
heliport = partial(Anchor, "heliport")
zip_code = partial(Anchor, "zip")

# The smaller the city, the cheaper its land and the less of a trip's time a flight can save.
SMALL_MARKET = {"time_saving": 0.2, "ground_kmh": 35, "vertiport_cost": 4000, "pad_cost": 200}
LARGE_MARKET = {"time_saving": 0.35, "ground_kmh": 40, "vertiport_cost": 8000, "pad_cost": 300}

MILWAUKEE = Recipe(
    slug="milwaukee",
    flights_an_hour=20,
    name="Milwaukee",
    about=(
        "A star: six vertiports, each linked only to downtown. The places and the base map are real. "
        "The vertiports, corridors, capacities and choice of candidate sites are assumed; none is built "
        "or planned."
    ),
    state="WI",
    settings={"backup": {"budget": 18}, "planning": SMALL_MARKET},
    vertiports=(
        Vertiport("DTN", "Downtown", town("Milwaukee"), 10, 8),
        Vertiport("MKE", "Mitchell Airport", airport("MKE"), 8, 6),
        Vertiport("FRA", "Franklin", town("Franklin"), 4, 3),
        Vertiport("WAU", "Waukesha", town("Waukesha"), 7, 5),
        Vertiport("BRK", "Brookfield", town("Brookfield"), 6, 4),
        Vertiport("MEN", "Menomonee Falls", town("Menomonee Falls"), 5, 4),
        Vertiport("MEQ", "Mequon", town("Mequon"), 4, 3),
    ),
    links={"DTN": "MKE FRA WAU BRK MEN MEQ"},
    site_count=24,
    fixed_sites={
        "Marquette": zip_code("53233"),
        "Wauwatosa": town("Wauwatosa"),
        "West Allis": town("West Allis"),
        "Cudahy": town("Cudahy"),
        "Waukesha Airport": airport("UES"),
    },
    optional_sites={
        "Timmerman Airport": airport("MWC"),
        "Capitol Drive Airport": airport("02C"),
        "Bay View": zip_code("53207"),
        "Sherman Park": zip_code("53210"),
        "Granville": zip_code("53224"),
    },
)

ATLANTA = Recipe(
    slug="atlanta",
    name="Atlanta",
    about=(
        "A mesh and a star: downtown is linked to all ten other vertiports, and the suburbs to each other. "
        "The places and the base map are real. The vertiports, corridors, capacities and choice of "
        "candidate sites are assumed; none is built or planned."
    ),
    state="GA",
    settings={"backup": {"budget": 24}, "planning": LARGE_MARKET | {"time_saving": 0.3}},
    vertiports=(
        Vertiport("DTN", "Downtown", town("Atlanta"), 10, 8),
        Vertiport("ATL", "Atlanta Airport", airport("ATL"), 8, 6),
        Vertiport("SSP", "Sandy Springs", town("Sandy Springs"), 8, 6),
        Vertiport("MAR", "Marietta", town("Marietta"), 7, 5),
        Vertiport("DOR", "Doraville", town("Doraville"), 7, 5),
        Vertiport("ALP", "Alpharetta", town("Alpharetta"), 6, 5),
        Vertiport("DEC", "Decatur", town("Decatur"), 6, 4),
        Vertiport("LAW", "Lawrenceville", town("Lawrenceville"), 5, 4),
        Vertiport("STC", "Stonecrest", town("Stonecrest"), 4, 3),
        Vertiport("MAB", "Mableton", town("Mableton"), 4, 3),
        Vertiport("WDS", "Woodstock", town("Woodstock"), 4, 3),
    ),
    links={
        "DTN": "ATL SSP MAR DOR ALP DEC LAW STC MAB WDS",
        "SSP": "MAR DOR ALP DEC MAB WDS",
        "ATL": "DEC STC MAB",
        "MAR": "ALP MAB WDS",
        "DOR": "ALP DEC LAW",
        "ALP": "LAW WDS",
        "STC": "DEC LAW",
    },
    site_count=26,
    fixed_sites={
        "Midtown": zip_code("30308"),
        "Buckhead": zip_code("30305"),
        "College Park": town("College Park"),
        "Dunwoody": town("Dunwoody"),
        "Roswell": town("Roswell"),
    },
    optional_sites={
        "Fulton County Airport": airport("FTY"),
        "Peachtree Airport": airport("PDK"),
        "Cobb County Airport": airport("RYY"),
        "East Cobb": zip_code("30068"),
        "Lakewood Heights": zip_code("30315"),
    },
)

DALLAS_FORT_WORTH = Recipe(
    slug="dallas-fort-worth",
    name="Dallas–Fort Worth",
    about=(
        "Several stars, around Dallas, Fort Worth, DFW Airport and Arlington, with a smaller one at Plano. "
        "The places and the base map are real. The vertiports, corridors, capacities and choice of "
        "candidate sites are assumed; none is built or planned."
    ),
    state="TX",
    settings={"backup": {"budget": 24}, "planning": LARGE_MARKET},
    vertiports=(
        Vertiport("DAL", "Dallas", town("Dallas"), 10, 8),
        Vertiport("DFW", "DFW Airport", airport("DFW"), 10, 8),
        Vertiport("FTW", "Fort Worth", town("Fort Worth"), 9, 7),
        Vertiport("ARL", "Arlington", town("Arlington"), 8, 6),
        Vertiport("PLA", "Plano", town("Plano"), 7, 5),
        Vertiport("IRV", "Irving", town("Irving"), 6, 4),
        Vertiport("FRI", "Frisco", town("Frisco"), 6, 4),
        Vertiport("GAR", "Garland", town("Garland"), 5, 4),
        Vertiport("LEW", "Lewisville", town("Lewisville"), 5, 4),
        Vertiport("DEN", "Denton", town("Denton"), 5, 4),
        Vertiport("AFW", "Alliance", airport("AFW"), 5, 4),
        Vertiport("MCK", "McKinney", town("McKinney"), 5, 3),
        Vertiport("MES", "Mesquite", town("Mesquite"), 4, 3),
        Vertiport("DES", "DeSoto", town("DeSoto"), 4, 3),
        Vertiport("MAN", "Mansfield", town("Mansfield"), 4, 3),
    ),
    links={
        "DAL": "DFW FTW ARL PLA IRV FRI GAR LEW MES DES MAN",
        "DFW": "FTW ARL PLA IRV FRI GAR LEW DEN AFW MCK",
        "FTW": "ARL DEN AFW MAN",
        "ARL": "IRV AFW DES MAN",
        "PLA": "FRI GAR MCK",
    },
    site_count=45,
    fixed_sites={
        "Uptown Dallas": zip_code("75204"),
        "Love Field": airport("DAL"),
        "West Fort Worth": zip_code("76107"),
        "Grapevine": town("Grapevine"),
        "Las Colinas": zip_code("75038"),
        "Addison": town("Addison"),
        "Richardson": town("Richardson"),
        "Grand Prairie": town("Grand Prairie"),
    },
    optional_sites={
        "Meacham Airport": airport("FTW"),
        "Arlington Airport": airport("GKY"),
        "Executive Airport": airport("RBD"),
        "Legacy": zip_code("75024"),
        "Lake Highlands": zip_code("75238"),
        "Pleasant Grove": zip_code("75217"),
        "Handley": zip_code("76112"),
    },
    skipped_towns=("The Trails of Frisco", "Dalworthington Gardens", "Paloma Creek South", "Paloma Creek"),
)

SEATTLE = Recipe(
    slug="seattle",
    flights_an_hour=14,
    name="Seattle",
    about=(
        "Thirteen airports around Puget Sound serve as vertiports, each with at least three corridors. "
        "The airports, the other places and the base map are real. The corridors, capacities and choice "
        "of candidate sites are assumed."
    ),
    state="WA",
    settings={"backup": {"budget": 50}, "planning": LARGE_MARKET, "allocation": {"periods": 60}},
    vertiports=(
        Vertiport("KSEA", "Sea-Tac", airport("SEA"), 10, 8),
        Vertiport("KBFI", "Boeing Field", airport("BFI"), 9, 7),
        Vertiport("KRNT", "Renton", airport("RNT"), 7, 5),
        Vertiport("KPAE", "Paine Field", airport("PAE"), 7, 6),
        Vertiport("KTIW", "Tacoma Narrows", airport("TIW"), 8, 6),
        Vertiport("KOLM", "Olympia Airport", airport("OLM"), 6, 4),
        Vertiport("KPWT", "Bremerton Airport", airport("PWT"), 6, 4),
        Vertiport("KPLU", "Thun Field", airport("PLU"), 5, 4),
        Vertiport("KSHN", "Shelton Airport", airport("SHN"), 4, 3),
        Vertiport("2S1", "Vashon", airport("2S1"), 6, 4),
        Vertiport("S50", "Auburn", airport("S50"), 6, 4),
        Vertiport("S36", "Crest Airfield", airport("S36"), 4, 3),
        Vertiport("8W5", "Apex Airpark", airport("8W5"), 4, 3),
    ),
    links={
        "KSEA": "KBFI KRNT KTIW 2S1 S50",
        "KBFI": "KRNT KPAE 2S1 8W5",
        "KRNT": "KPAE S36",
        "KTIW": "KOLM KPLU KSHN 2S1 S50",
        "KPLU": "KOLM S50 S36",
        "KPWT": "KSHN 2S1 8W5",
        "KSHN": "KOLM 2S1",
        "S50": "S36",
        "8W5": "KPAE",
    },
    site_count=30,
    fixed_sites={
        "Downtown Seattle": town("Seattle"),
        "Bellevue": town("Bellevue"),
        "Redmond": town("Redmond"),
        "Tacoma": town("Tacoma"),
        "Kent": town("Kent"),
        "Federal Way": town("Federal Way"),
    },
    optional_sites={},
    skipped_towns=(
        "Bangor Trident Base",
        "City of Sammamish",
        "Fort Lewis",
        "Joint Base Lewis McChord",
        "McChord Air Force Base",
        "North Fort Lewis",
        "SeaTac",
        "West Lake Sammamish",
    ),
)

AUSTIN = Recipe(
    slug="austin",
    route_count=200,
    zone_county="48453",
    name="Austin",
    about=(
        "Seventeen vertiports across Travis County, joined by corridors that never cross. "
        "The places and the base map are real. The vertiports, corridors, capacities and choice of "
        "candidate sites are assumed; none is built or planned."
    ),
    state="TX",
    settings={"backup": {"budget": 50}, "planning": SMALL_MARKET},
    vertiports=(
        Vertiport("DTN", "Downtown", town("Austin"), 10, 8),
        Vertiport("AUS", "Austin Airport", airport("AUS"), 9, 7),
        Vertiport("NBU", "North Burnet", zip_code("78758"), 8, 6),
        Vertiport("WIN", "Windsor Park", zip_code("78723"), 7, 5),
        Vertiport("SAU", "South Austin", zip_code("78745"), 7, 5),
        Vertiport("NWH", "Northwest Hills", zip_code("78731"), 6, 4),
        Vertiport("PFL", "Pflugerville", town("Pflugerville"), 6, 5),
        Vertiport("JOL", "Jollyville", town("Jollyville"), 6, 4),
        Vertiport("BAR", "Barton Creek", town("Barton Creek"), 6, 4),
        Vertiport("STR", "Steiner Ranch", zip_code("78732"), 5, 4),
        Vertiport("LAK", "Lakeway", town("Lakeway"), 5, 4),
        Vertiport("CIR", "Circle C", zip_code("78739"), 5, 4),
        Vertiport("ONI", "Onion Creek", town("Onion Creek"), 5, 3),
        Vertiport("MAN", "Manor", town("Manor"), 5, 3),
        Vertiport("HOR", "Hornsby Bend", town("Hornsby Bend"), 4, 3),
        Vertiport("LAG", "Lago Vista", town("Lago Vista"), 4, 3),
        Vertiport("WEL", "Wells Branch", town("Wells Branch"), 5, 4),
    ),
    links=36,
    site_count=30,
    fixed_sites={
        "University of Texas": town("University of Texas"),
        "East Riverside": zip_code("78741"),
        "Round Rock": town("Round Rock"),
        "Cedar Park": town("Cedar Park"),
        "Arboretum": zip_code("78759"),
    },
    optional_sites={
        "Executive Airport": airport("EDC"),
        "Circuit of Americas": heliport("US-0284"),
        "Dryden Airfield": airport("TX05"),
        "Dell Children's": heliport("3XA6"),
        "Seton Southwest": heliport("US-3436"),
        "STAR Flight Base": heliport("TE94"),
        "East Austin": zip_code("78702"),
        "South Lamar": zip_code("78704"),
        "Colony Park": zip_code("78724"),
        "Four Points": zip_code("78726"),
        "Scofield Farms": zip_code("78727"),
        "River Place": zip_code("78730"),
        "Cuernavaca": zip_code("78733"),
        "West Oak Hill": zip_code("78736"),
        "Dove Springs": zip_code("78744"),
        "Tanglewood Forest": zip_code("78748"),
        "Saint John": zip_code("78752"),
        "Windsor Hills": zip_code("78753"),
        "Pioneer Crossing": zip_code("78754"),
        "Crestview": zip_code("78757"),
        "Del Valle": zip_code("78617"),
    },
)

RECIPES = (MILWAUKEE, ATLANTA, DALLAS_FORT_WORTH, SEATTLE, AUSTIN)
