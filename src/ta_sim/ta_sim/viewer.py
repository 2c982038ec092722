"""The executable `ta_sim viewer`, which is another name for `ta_coordinator viewer`."""

from ta_coordinator import viewer


def main() -> None:
    viewer.main()


if __name__ == "__main__":
    main()
