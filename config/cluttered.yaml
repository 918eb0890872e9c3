# A cluttered yard with the paper's decay rates by quadrant, at the pace of a small robot.
format: 1
map: ../maps/cluttered.yaml
duration: 2100
threshold: 50
station: {x: 0.0, y: 0.0}
robots: {count: 6, speed: 0.3, radius: 0.25}
areas:
  - {name: ne_1, x: 33.5, y: 3.6, decay_rate: 0.00103}
  - {name: ne_2, x: 9.0, y: 27.1, decay_rate: 0.00111}
  - {name: ne_3, x: 24.2, y: 9.1, decay_rate: 0.00113}
  - {name: ne_4, x: 15.3, y: 10.5, decay_rate: 0.00115}
  - {name: ne_5, x: 22.6, y: 25.4, decay_rate: 0.00117}
  - {name: ne_6, x: 35.4, y: 24.1, decay_rate: 0.00125}
  - {name: ne_7, x: 34.5, y: 16.4, decay_rate: 0.00118}
  - {name: ne_8, x: 6.6, y: 8.9, decay_rate: 0.00119}
  - {name: ne_9, x: 12.5, y: 3.1, decay_rate: 0.00115}
  - {name: nw_1, x: -2.2, y: 6.3, decay_rate: 0.00160}
  - {name: nw_2, x: -23.6, y: 5.2, decay_rate: 0.00151}
  - {name: nw_3, x: -36.5, y: 25.2, decay_rate: 0.00159}
  - {name: nw_4, x: -18.0, y: 15.0, decay_rate: 0.00166}
  - {name: nw_5, x: -23.9, y: 26.4, decay_rate: 0.00163}
  - {name: nw_6, x: -17.0, y: 20.4, decay_rate: 0.00156}
  - {name: nw_7, x: -12.1, y: 27.4, decay_rate: 0.00163}
  - {name: nw_8, x: -1.7, y: 17.6, decay_rate: 0.00166}
  - {name: nw_9, x: -9.8, y: 6.1, decay_rate: 0.00161}
  - {name: sw_1, x: -12.9, y: -10.0, decay_rate: 0.00221}
  - {name: sw_2, x: -7.3, y: -10.1, decay_rate: 0.00216}
  - {name: sw_3, x: -33.7, y: -13.2, decay_rate: 0.00206}
  - {name: sw_4, x: -5.5, y: -15.3, decay_rate: 0.00205}
  - {name: sw_5, x: -30.9, y: -23.6, decay_rate: 0.00205}
  - {name: sw_6, x: -11.3, y: -22.8, decay_rate: 0.00216}
  - {name: sw_7, x: -35.1, y: -5.2, decay_rate: 0.00200}
  - {name: sw_8, x: -20.2, y: -8.8, decay_rate: 0.00209}
  - {name: sw_9, x: -31.0, y: -2.2, decay_rate: 0.00223}
  - {name: se_1, x: 26.7, y: -25.9, decay_rate: 0.00252}
  - {name: se_2, x: 1.5, y: -21.1, decay_rate: 0.00234}
  - {name: se_3, x: 13.6, y: -7.8, decay_rate: 0.00252}
  - {name: se_4, x: 18.7, y: -22.1, decay_rate: 0.00239}
  - {name: se_5, x: 8.3, y: -15.4, decay_rate: 0.00250}
  - {name: se_6, x: 7.3, y: -22.4, decay_rate: 0.00253}
  - {name: se_7, x: 32.9, y: -2.3, decay_rate: 0.00237}
  - {name: se_8, x: 16.7, y: -13.8, decay_rate: 0.00249}
  - {name: se_9, x: 5.7, y: -4.4, decay_rate: 0.00232}
