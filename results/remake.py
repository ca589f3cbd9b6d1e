"""Remake every file in this folder: `python results/remake.py [--afresh]`.

Campaigns resume from their CSV files, so that finished ones are only drawn again.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from sims import simulate

FOLDER = Path(__file__).parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--afresh", action="store_true", help="delete the counts first")
    if parser.parse_args().afresh:
        for campaign in FOLDER.glob("*.toml"):
            campaign.with_suffix(".csv").unlink(missing_ok=True)
    for campaign in sorted(FOLDER.glob("*.toml")):
        simulate(campaign, progress=True)
    subprocess.run([sys.executable, FOLDER / "tower-accuracy.py"], check=True)


if __name__ == "__main__":
    main()
