"""One folder for each kind of problem: its checks, its attempt and its entry point."""
