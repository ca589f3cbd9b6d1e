"""The `nbdecode` command. Its modules import heavy libraries only inside their commands."""

import io
import sys

import typer

from sims.cli import benchmark, code, data, explain, plot, simulate, validate
from sims.text import printable

app = typer.Typer(
    help="Simulate and decode non-binary LDPC codes, with BP and with the loop tower.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command()(simulate.simulate)
app.command()(plot.plot)
app.add_typer(code.app, name="code")
app.command()(data.encode)
app.command()(data.decode)
app.command()(explain.explain)
app.command()(validate.validate)
app.command()(benchmark.benchmark)


def main() -> None:
    """Run the command line. Bad input ends in one message and exit status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name need not fit the terminal's encoding
    try:
        app()
    except (ValueError, OSError) as error:
        print("error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(1)
