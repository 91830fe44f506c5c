"""The command line of the builder."""

import argparse
from pathlib import Path

from .assemble import assemble
from .recipes import RECIPES
from .writing import write


def main() -> None:
    """Build the cities named on the command line, or all of them."""
    recipes = {recipe.slug: recipe for recipe in RECIPES}
    parser = argparse.ArgumentParser("python -m sample_cities.build", description="Build the sample cities.")
    parser.add_argument("cities", nargs="*", metavar="CITY", help=f"{', '.join(recipes)} (default: all)")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1], help="default: sample_cities/")
    arguments = parser.parse_args()
    if unknown := [slug for slug in arguments.cities if slug not in recipes]:
        parser.error(f"no sample city {', '.join(unknown)}; choose from {', '.join(recipes)}")
    for slug in arguments.cities or recipes:
        sample = assemble(recipes[slug])
        write(sample, arguments.out / slug)
        print(f"{slug}: {sample.city.row_counts}")


if __name__ == "__main__":
    main()
