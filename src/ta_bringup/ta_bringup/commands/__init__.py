"""One module a command, with `add_arguments(parser)` and `run(args)`, which returns the status.

A module may also define `needs_ros(args)`: when that is true, the messages are built and on the
path before `run`. It imports rclpy and the messages only from there on. `parse(parser,
arguments)` replaces `parser.parse_args`.
"""
