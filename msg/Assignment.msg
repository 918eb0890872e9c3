# One robot's work.
string robot
string[] home                  # its jurisdiction
string[] areas                 # what it serves now, by BFVG
string[] awaited               # areas it gets once another robot lets go of them
bool surge                     # whether areas is a surge cluster
