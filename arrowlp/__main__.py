import sys

from arrowlp.cli import main

if __name__ == "__main__":
    sys.exit(main())
