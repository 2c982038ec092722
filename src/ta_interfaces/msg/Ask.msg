# A request for the receiver's whole table.

uint32 digest  # of the sender's own table
