image: office_map.png
resolution: 0.1
origin: [-40.0, -30.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
