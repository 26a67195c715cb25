"""`traysense export`."""

from traysense.cli.options import ConfigPath, OutputPath, Profiles


def export(config: ConfigPath, output: OutputPath, profiles: Profiles = False) -> None:
    """Write the stored results, in replay's layout, also while the gateway runs."""
    from traysense.configuration import load
    from traysense.files import replacing
    from traysense.historian import Historian
    from traysense.results_file import write_results

    site = load(config)
    with Historian(site) as historian, replacing(output, inputs=[config, historian.database.file]) as file:
        count = write_results(file, site, historian.records(profiles=profiles), profiles)
    print(f"Wrote {count} scans from the database {historian.database.name} to {output}")
