# The rows that took the sender's table from the digest `before` to `digest`.

uint32 before   # 0 for the whole table
uint32 digest
uint16 part
uint16 parts
uint32 turn     # names the latest spare to check the jobs
int32 search    # how many jobs there had been when the search of `words` began
int32[] jobs
uint16[] marks  # for each of `jobs`
float64[] x     # likewise, or empty if every robot senses every job
float64[] y
int32[] gone    # pairs: the first job of a run that has gone, and the first after it
int32[] words   # which words of the bitmap of the floor that has been seen
uint32[] bits   # for each of `words`
JobRow[] details  # of jobs that are new, unless every robot senses every job
