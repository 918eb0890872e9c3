# Every area at one instant, in the scenario's order. Until the next message,
# a level is levels[i] * exp(-rates[i] * seconds since stamp).
builtin_interfaces/Time stamp
string[] names
float64[] levels               # 0 to 100
float64[] rates                # per second, surges included
float64[] thresholds           # an area at or below its own is critical
