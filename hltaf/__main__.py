from hltaf.cli import main

main(prog_name="hltaf")
