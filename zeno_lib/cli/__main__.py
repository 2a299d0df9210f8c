from zeno_lib.cli import main

main()
