from fairdistrict.cli import main

main()
