from momaopt.cli import main

main()
