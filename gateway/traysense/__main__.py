from traysense.cli import main

main()
