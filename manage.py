#!/usr/bin/env python
"""The same program as the installed `clearinghouse` command."""

from clearinghouse.cli import main

if __name__ == "__main__":
    main()
