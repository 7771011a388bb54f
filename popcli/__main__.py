from popcli.cli.start import run

run()
