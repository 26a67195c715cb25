"""`traysense design`."""

from traysense.cli.options import AsJson, ConfigPath, PagePath


def design(config: ConfigPath, as_json: AsJson = False, page: PagePath = None) -> None:
    """Rank the stages for a thermometer, and show what an error of temperature or pressure costs at each."""
    from traysense import configuration
    from traysense.workbench import design as workbench
    from traysense.workbench.design import show

    designs = workbench.design(configuration.load(config))
    if page:
        show.write_page(designs, page)
    if as_json:
        print(show.as_json(designs))
    else:
        show.print_designs(designs)
