"""`nbdecode validate`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer


def validate(
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            envvar="NBDECODE_DATA",
            help="The folder with curves.json and matrices/, which are not shipped.",
        ),
    ] = None,
    peer: Annotated[
        Path | None,
        typer.Option(metavar="PROGRAM", help="A built Lab-STICC simulator, to time EMS against."),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Fewer frames and points: seconds, not minutes.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the random frames.")] = 0,
) -> None:
    """Check the channels and decoders against closed forms and published curves."""
    from sims.validation.suite import run_comparisons

    verdicts: Counter[str] = Counter()
    for outcome in run_comparisons(data, peer, quick, seed):
        print(outcome.markdown(), end="\n\n", flush=True)
        verdicts[outcome.verdict] += 1
    print(f"{verdicts['pass']} passed, {verdicts['FAIL']} failed, {verdicts['skipped']} skipped")
    if verdicts["FAIL"]:
        raise typer.Exit(1)
