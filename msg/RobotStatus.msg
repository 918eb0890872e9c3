# A robot's report of itself: sent at every change and once a second.
uint8 STARTING=0               # waiting for Nav2 or for a battery reading
uint8 WAITING=1
uint8 TRAVELLING=2
uint8 RESTORING=3
uint8 CHARGING=4
uint8 STUCK=5                  # it cannot move, and keeps trying

builtin_interfaces/Time stamp
string robot
uint8 activity
string place                   # the area or "station" that it is visiting, or else stands at
builtin_interfaces/Time eta    # when it expects to be there, or got there
geometry_msgs/Point position   # in the map frame
float64 battery                # percent; NaN before the first reading
float64 odometer               # metres
float64 speed                  # its estimate, in metres per second
float64 drain                  # its estimate, in percent per second of work
uint64 version                 # of the last Assignments it took
string restored                # the last area it restored; empty if none
builtin_interfaces/Time restored_at
string[] set_aside             # areas it failed at and will try again later
uint64 stops_taken             # stops of routes that it has set off for or skipped
