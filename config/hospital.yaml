# A week in a hospital of two floors. Three UV robots disinfect its rooms, and two scrubbers clean
# its floors. They share one lift and two charging bays, which their least work keeps 55% busy.
format: 2
start: 2026-03-02 06:00  # a Monday
timezone: Europe/Berlin
duration: 7 d

floors:
  # The mask keeps robots out of the east passage, which stretchers need clear.
  ground: {map: ../maps/hospital_ground.yaml, keepout: ../maps/hospital_keepout.yaml}
  first: {map: ../maps/hospital_first.yaml}
lifts:
  - name: main
    time: 90 s  # with the call and the doors
    doors: {ground: {x: -4.5, y: 0}, first: {x: -4.5, y: 0}}
chargers:
  - {name: bay_ground, x: 7, y: 0, floor: ground}
  - {name: bay_first, x: 7, y: 0, floor: first}

robots:
  - type: uv
    count: 3
    speed: 0.6
    radius: 0.35
    trip_overhead: 6 s
    battery: {runtime: 3 h, charge_time: 3 h, standby: 24 h}
  - type: scrubber
    count: 2
    speed: 0.9
    radius: 0.35
    trip_overhead: 6 s
    battery: {runtime: 4 h, charge_time: 2 h, standby: 24 h}

areas:
  # A room must be empty under UV light, so theatres are done at night. An `every` of 32 h means
  # once a night, at any time in a window of 8 h.
  - {name: theatre_1, x: -20, y: 13, floor: first, every: 32 h, service_time: 15 min, types: [uv], hours: ["22:00-06:00"]}
  - {name: theatre_2, x: -12, y: 13, floor: first, every: 32 h, service_time: 15 min, types: [uv], hours: ["22:00-06:00"]}
  - {name: theatre_3, x: -4, y: 13, floor: first, every: 32 h, service_time: 15 min, types: [uv], hours: ["22:00-06:00"]}
  - {name: theatre_4, x: 4, y: 13, floor: first, every: 32 h, service_time: 15 min, types: [uv], hours: ["22:00-06:00"]}
  - {name: endoscopy, x: 12, y: 13, floor: first, every: 32 h, service_time: 15 min, types: [uv], hours: ["22:00-06:00"]}
  - {name: recovery, x: 20, y: 13, floor: first, every: 32 h, service_time: 15 min, types: [uv], hours: ["22:00-06:00"]}

  # Clinics are empty on weekday evenings and nights, and all weekend.
  - {name: clinic_1, x: -20, y: 13, floor: ground, every: 36 h, service_time: 10 min, types: [uv], hours: ["Mon-Fri 18:00-07:00", "Sat-Sun"]}
  - {name: clinic_2, x: -12, y: 13, floor: ground, every: 36 h, service_time: 10 min, types: [uv], hours: ["Mon-Fri 18:00-07:00", "Sat-Sun"]}
  - {name: clinic_3, x: -4, y: 13, floor: ground, every: 36 h, service_time: 10 min, types: [uv], hours: ["Mon-Fri 18:00-07:00", "Sat-Sun"]}
  - {name: clinic_4, x: 4, y: 13, floor: ground, every: 36 h, service_time: 10 min, types: [uv], hours: ["Mon-Fri 18:00-07:00", "Sat-Sun"]}
  - {name: x_ray, x: -17.75, y: 3.5, floor: ground, every: 36 h, service_time: 10 min, types: [uv], hours: ["Mon-Fri 18:00-07:00", "Sat-Sun"]}
  - {name: ultrasound, x: -11.25, y: 3.5, floor: ground, every: 36 h, service_time: 10 min, types: [uv], hours: ["Mon-Fri 18:00-07:00", "Sat-Sun"]}

  # Staff clear these rooms for a robot at any hour.
  - {name: treatment_1, x: 12, y: 13, floor: ground, every: 8 h, service_time: 15 min, types: [uv]}
  - {name: treatment_2, x: 20, y: 13, floor: ground, every: 8 h, service_time: 15 min, types: [uv]}
  - {name: treatment_3, x: 12, y: -13, floor: ground, every: 8 h, service_time: 15 min, types: [uv]}
  - {name: treatment_4, x: 20, y: -13, floor: ground, every: 8 h, service_time: 15 min, types: [uv]}
  - {name: triage, x: 17.75, y: -3.5, floor: ground, every: 8 h, service_time: 15 min, types: [uv]}
  - {name: isolation_1, x: 11.25, y: 3.5, floor: first, every: 8 h, service_time: 15 min, types: [uv]}
  - {name: isolation_2, x: 17.75, y: 3.5, floor: first, every: 8 h, service_time: 15 min, types: [uv]}
  - {name: washroom_1, x: 11.25, y: 3.5, floor: ground, every: 4 h, service_time: 10 min, types: [uv]}
  - {name: washroom_2, x: -11.25, y: -3.5, floor: ground, every: 4 h, service_time: 10 min, types: [uv]}
  - {name: washroom_3, x: -11.25, y: -3.5, floor: first, every: 4 h, service_time: 10 min, types: [uv]}
  - {name: washroom_4, x: 11.25, y: -3.5, floor: first, every: 4 h, service_time: 10 min, types: [uv]}
  - {name: sluice, x: -17.75, y: -3.5, floor: first, every: 12 h, service_time: 10 min, types: [uv]}

  # Wards are scrubbed by day, while nobody sleeps.
  - {name: ward_1, x: -20, y: -13, floor: first, every: 16 h, service_time: 20 min, types: [scrubber], hours: ["07:00-21:00"]}
  - {name: ward_2, x: -12, y: -13, floor: first, every: 16 h, service_time: 20 min, types: [scrubber], hours: ["07:00-21:00"]}
  - {name: ward_3, x: -4, y: -13, floor: first, every: 16 h, service_time: 20 min, types: [scrubber], hours: ["07:00-21:00"]}
  - {name: ward_4, x: 4, y: -13, floor: first, every: 16 h, service_time: 20 min, types: [scrubber], hours: ["07:00-21:00"]}
  - {name: ward_5, x: 12, y: -13, floor: first, every: 16 h, service_time: 20 min, types: [scrubber], hours: ["07:00-21:00"]}
  - {name: ward_6, x: 20, y: -13, floor: first, every: 16 h, service_time: 20 min, types: [scrubber], hours: ["07:00-21:00"]}

  # Public rooms are scrubbed around the clock, and the canteen once it has closed.
  - {name: entrance, x: -4, y: -13, floor: ground, every: 3 h, service_time: 15 min, types: [scrubber]}
  - {name: waiting_room, x: 4, y: -13, floor: ground, every: 3 h, service_time: 15 min, types: [scrubber]}
  - {name: emergency_waiting, x: 11.25, y: -3.5, floor: ground, every: 3 h, service_time: 15 min, types: [scrubber]}
  - {name: day_room, x: 17.75, y: -3.5, floor: first, every: 8 h, service_time: 15 min, types: [scrubber]}
  - {name: canteen, x: -12, y: -13, floor: ground, every: 32 h, service_time: 40 min, types: [scrubber], hours: ["21:00-05:00"]}
  - {name: kitchen, x: -20, y: -13, floor: ground, every: 32 h, service_time: 30 min, types: [scrubber], hours: ["21:00-05:00"]}

  # Stores are done once a week, at the weekend.
  - {name: pharmacy, x: -17.75, y: -3.5, floor: ground, every: 7 d, service_time: 25 min, types: [scrubber], hours: ["Sat-Sun"]}
  - {name: linen_store, x: 17.75, y: 3.5, floor: ground, every: 7 d, service_time: 25 min, types: [scrubber], hours: ["Sat-Sun"]}
  - {name: equipment_store, x: -17.75, y: 3.5, floor: first, every: 7 d, service_time: 25 min, types: [scrubber], hours: ["Sat-Sun"]}
  - {name: sterile_store, x: -11.25, y: 3.5, floor: first, every: 7 d, service_time: 15 min, types: [uv], hours: ["Sat-Sun"]}
