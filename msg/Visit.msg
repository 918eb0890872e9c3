# A completed restoration or charge.
builtin_interfaces/Time stamp  # when it was done
string robot
string target                  # an area, or "station"
builtin_interfaces/Time depart
builtin_interfaces/Time arrive
float64 battery                # percent, when it was done
