# The members of the sender's subtree, for its parent.

int32 leader
uint32 number
uint32 digest     # the parent needs this much of the sender's table too
uint16 part
uint16 parts
Member[] members
