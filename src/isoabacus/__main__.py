from isoabacus.cli.main import main

main()
