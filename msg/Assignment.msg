# One robot's work.
string robot
string[] home                  # its jurisdiction
string[] areas                 # what it serves now, by BFVG
string[] awaited               # areas it gets once another robot lets go of them
bool surge                     # whether areas is a surge cluster
bool routed                    # whether it follows route in place of BFVG
string[] route                 # areas or chargers
uint64 route_start             # the robot's stops_taken at which route[0] is next
builtin_interfaces/Time fallback  # from then on, a robot with no stop left runs BFVG on areas
bool timed                     # whether its waits and its charges are planned
builtin_interfaces/Time arrive_at  # it reaches route[0] no sooner than this
