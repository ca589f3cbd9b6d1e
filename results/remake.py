"""Remake every count and figure in this folder: `python results/remake.py [--afresh]`.

Campaigns resume from their CSV files, so that finished ones are only drawn again.
"""

import argparse
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt

from sims import load_results, plot, simulate

FOLDER = Path(__file__).parent


def draw_headline() -> None:
    """The README's figure: BP and the tower on a short code and on a standard one."""
    results = load_results(FOLDER / "short.csv", FOLDER / "beidou.csv")
    figure, axes = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
    for ax, code in zip(axes, ["short-16-8-gf256", "beidou-b2a-96-48"], strict=True):
        shown = [row for row in results if row.code == code and row.decoder in ("bp", "tower")]
        plot(shown, ax, metric="codeword-fer")
    figure.savefig(FOLDER / "headline.png", dpi=150)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--afresh", action="store_true", help="delete the counts first")
    if parser.parse_args().afresh:
        for campaign in FOLDER.glob("*.toml"):
            campaign.with_suffix(".csv").unlink(missing_ok=True)
    for campaign in sorted(FOLDER.glob("*.toml")):
        simulate(campaign, progress=True)
    draw_headline()
    subprocess.run([sys.executable, FOLDER / "tower-accuracy.py"], check=True)


if __name__ == "__main__":
    main()
