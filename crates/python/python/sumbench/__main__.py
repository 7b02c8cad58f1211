"""The `sumbench` command, which is also `python -m sumbench`."""

import sys

from . import _launch, _sumbench


def main() -> int:
    return _launch.command(_sumbench, sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
