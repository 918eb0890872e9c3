# Two robots in the middle of the office: few enough for Nav2 and Stage on two cores.
format: 1
map: ../maps/office.yaml
duration: 900
station: {x: 0.0, y: 0.0}
robots:
  count: 2
  speed: 0.5
  service_time: 3
  battery: {drain: 0.15, charge_rate: 5}
areas:
  - {name: north_lobby, x: -1.0, y: 9.0, decay_rate: 0.0020}
  - {name: north_hall, x: -6.0, y: 16.5, decay_rate: 0.0015}
  - {name: west_hall, x: -12.0, y: 0.0, decay_rate: 0.0020}
  - {name: west_room, x: -17.5, y: -6.0, decay_rate: 0.0015}
  - {name: south_lobby, x: 1.0, y: -9.0, decay_rate: 0.0025}
  - {name: south_hall, x: 6.0, y: -16.5, decay_rate: 0.0020}
  - {name: east_hall, x: 12.0, y: 0.0, decay_rate: 0.0025}
  - {name: east_room, x: 17.5, y: 6.0, decay_rate: 0.0020}
