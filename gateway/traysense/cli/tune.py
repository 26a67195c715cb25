"""`traysense tune`."""

from traysense.cli.options import ConfigPath, PagePath


def tune(config: ConfigPath, page: PagePath = None) -> None:
    """Find a controller's coefficients and gains from the column model, by trials in simulation."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress

    from traysense import configuration
    from traysense.workbench import tune as workbench
    from traysense.workbench.tune import show

    site = configuration.load(config)
    columns = "Tuning", BarColumn(), "trial {task.completed}"
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("", total=None)
        tunings = workbench.tune(site, lambda: progress.advance(task))
    show.print_tunings(tunings)
    if page:
        show.write_page(tunings, page)
