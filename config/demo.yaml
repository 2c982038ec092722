# The default mission: 24 robots and as many targets, at random in 10 x 10 m.
# The robots start in several groups that cannot hear each other, and have to find the targets.
robots: 24
seed: 3
r_comm: 2.0
r_sense: 1.75
