# Areas locked to one robot until it is released.
string robot
string[] areas
bool released
