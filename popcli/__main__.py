from popcli.cli.main import run

run()
