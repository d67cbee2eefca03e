"""``lifetest build``: run the chapters and write the site."""

import argparse
from pathlib import Path

DEFAULT_SEED = 2026


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add = parser.add_argument
    add("--quick", action="store_true", help="fewer replications; affected pages say so")
    add(
        "--chapter",
        action="append",
        default=[],
        metavar="NAME",
        help="run only this chapter, and keep what was built of the others (may be repeated)",
    )
    add("--seed", type=int, default=DEFAULT_SEED, metavar="N", help="default: %(default)s")
    add("--jobs", type=int, default=-1, metavar="N", help="cores to use (default: all)")
    add(
        "--out",
        type=Path,
        default=Path("_build"),
        metavar="DIR",
        help="the site goes to DIR/html (default: %(default)s)",
    )
    add("--scale", type=float, default=1.0, metavar="X", help="multiply the replications by X")
    add("--scheduler", metavar="ADDRESS", help="send the studies to this Dask scheduler")


def run(args: argparse.Namespace) -> int:
    """Build the book."""
    from lifetest.compendium.site import require_book_tools

    require_book_tools()

    from lifetest.compendium.site.build import build
    from lifetest.compendium.site.settings import Settings

    build(
        Settings(
            out=args.out,
            quick=args.quick,
            seed=args.seed,
            scale=args.scale,
            jobs=args.jobs,
            only=tuple(args.chapter),
            scheduler=args.scheduler,
        )
    )
    return 0
