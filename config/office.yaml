# An office floor with one area in each room. A meeting in the north-west wing sets off a crisis.
format: 1
map: ../maps/office.yaml
duration: 2100
threshold: 50
station: {x: 0.0, y: 0.0}
robots: {count: 6, speed: 1.0, radius: 0.25}
surges:
  - start: 700
    end: 1000
    factor: 5
    areas: [nw_room_1, nw_room_2, nw_room_3, nw_room_4, nw_room_5, nw_room_6, nw_room_7, nw_room_8]
areas:
  - {name: ne_room_1, x: 8.5, y: 8.5, decay_rate: 0.00106}
  - {name: ne_room_2, x: 17.5, y: 8.5, decay_rate: 0.00114}
  - {name: ne_room_3, x: 26.5, y: 8.5, decay_rate: 0.00109}
  - {name: ne_room_4, x: 35.5, y: 8.5, decay_rate: 0.00115}
  - {name: ne_room_5, x: 8.5, y: 24.0, decay_rate: 0.00116}
  - {name: ne_room_6, x: 17.5, y: 24.0, decay_rate: 0.00102}
  - {name: ne_room_7, x: 26.5, y: 24.0, decay_rate: 0.00100}
  - {name: ne_room_8, x: 35.5, y: 24.0, decay_rate: 0.00121}
  - {name: ne_hall, x: 22.0, y: 0.9, decay_rate: 0.00106}
  - {name: nw_room_1, x: -8.5, y: 8.5, decay_rate: 0.00156}
  - {name: nw_room_2, x: -17.5, y: 8.5, decay_rate: 0.00175}
  - {name: nw_room_3, x: -26.5, y: 8.5, decay_rate: 0.00162}
  - {name: nw_room_4, x: -35.5, y: 8.5, decay_rate: 0.00171}
  - {name: nw_room_5, x: -8.5, y: 24.0, decay_rate: 0.00162}
  - {name: nw_room_6, x: -17.5, y: 24.0, decay_rate: 0.00166}
  - {name: nw_room_7, x: -26.5, y: 24.0, decay_rate: 0.00154}
  - {name: nw_room_8, x: -35.5, y: 24.0, decay_rate: 0.00166}
  - {name: nw_hall, x: -1.0, y: 20.0, decay_rate: 0.00172}
  - {name: sw_room_1, x: -8.5, y: -8.5, decay_rate: 0.00213}
  - {name: sw_room_2, x: -17.5, y: -8.5, decay_rate: 0.00219}
  - {name: sw_room_3, x: -26.5, y: -8.5, decay_rate: 0.00217}
  - {name: sw_room_4, x: -35.5, y: -8.5, decay_rate: 0.00202}
  - {name: sw_room_5, x: -8.5, y: -24.0, decay_rate: 0.00219}
  - {name: sw_room_6, x: -17.5, y: -24.0, decay_rate: 0.00215}
  - {name: sw_room_7, x: -26.5, y: -24.0, decay_rate: 0.00208}
  - {name: sw_room_8, x: -35.5, y: -24.0, decay_rate: 0.00201}
  - {name: sw_hall, x: -22.0, y: -0.9, decay_rate: 0.00222}
  - {name: se_room_1, x: 8.5, y: -8.5, decay_rate: 0.00242}
  - {name: se_room_2, x: 17.5, y: -8.5, decay_rate: 0.00248}
  - {name: se_room_3, x: 26.5, y: -8.5, decay_rate: 0.00252}
  - {name: se_room_4, x: 35.5, y: -8.5, decay_rate: 0.00248}
  - {name: se_room_5, x: 8.5, y: -24.0, decay_rate: 0.00253}
  - {name: se_room_6, x: 17.5, y: -24.0, decay_rate: 0.00240}
  - {name: se_room_7, x: 26.5, y: -24.0, decay_rate: 0.00250}
  - {name: se_room_8, x: 35.5, y: -24.0, decay_rate: 0.00241}
  - {name: se_hall, x: 1.0, y: -20.0, decay_rate: 0.00253}
