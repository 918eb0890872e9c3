# The work of every robot. Within a run, a higher version replaces a lower.
builtin_interfaces/Time stamp
uint64 version
Assignment[] robots
Offer[] offers
Booking[] bookings
