"""The executable `ta_tools page`, which serves the live page of a running mission."""

from ta_ros import process
from ta_tools.live.node import PageNode


def main() -> None:
    process.run(lambda: [PageNode()])


if __name__ == "__main__":
    main()
