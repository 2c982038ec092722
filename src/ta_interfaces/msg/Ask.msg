# A request for the receiver's whole table.

uint32 digest  # the last of the receiver's that the sender has all rows of
