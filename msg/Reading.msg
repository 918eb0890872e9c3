# A measurement of an area, for measured mode. Sending the same one again changes nothing.
builtin_interfaces/Time stamp  # when it was taken; zero for now
string area
float64 value                  # in the unit of the scenario's quantity, or else a level
