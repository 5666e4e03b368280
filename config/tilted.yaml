# How much a tilt adds to the ductility demand of a building on soft soil, by the method of
# Valenzuela-Beltrán, Ruiz, Reyes-Salazar and Bojórquez.
#
# THE RECORDS ARE SYNTHETIC AND THE HAZARD IS ILLUSTRATIVE. No package ships Mexico City's, so
# this study shows the method, and its numbers describe no real site.
#
# For any model parameter, a number is fixed, a list is swept and a distribution is sampled.
format: 1
name: tilted

model:
  type: tilted_building
  period: [0.6, 0.8, 1.0, 1.1, 1.2, 1.3, 1.39, 1.5, 1.6, 1.7, 1.8, 1.9, 2.02]   # s, on a fixed base
  tilt: [0, 0.01, 0.02, 0.03]        # lean over height
  tilt_direction: 0                  # degrees from x, the first component of each pair
  seismic_coefficient: 0.2           # yield strength over weight
  post_yield_ratio: 0.03             # an assumption: the paper gives none, and it matters
  damping: 0.05
  # p_delta: 0.02                    # above post_yield_ratio, the building can collapse
  # For soil-structure interaction, add these six:
  # mass: 1.0e6                      # kg
  # height: 15                       # m
  # footing_radius: 8                # m
  # shear_wave_speed: 80             # m/s
  # soil_density: 1250               # kg/m3
  # poisson_ratio: 0.45

records:
  - synthetic: {count: 13, soil_period: [1.26, 1.74], seed: 1}
  # For real records, put this in its place. The horizontal components are paired.
  # - files: my_records/*

intensity:
  measure: sa                        # g: the quadratic mean of the two components
  period: period
  damping: 0.05
  levels: auto                       # covers the hazard at every period

limit_states:
  ductility: [1.5, 2, 3, 4, 6, 8]    # the square root of the sum of the squares of x and y

fragility: {method: direct}          # lognormal demand at each level, as in the paper

# Made up: the synthetic motions' mean spectrum, at a PGA of 0.15 g once in 125 years.
# For a real site, put `hazard: {type: file, files: my_hazard/*.csv}` in its place.
hazard:
  type: table
  illustrative: true
  measure: sa
  curves:
    - period: 0.60
      levels: [0.042, 0.088, 0.21, 0.34, 0.53, 0.84]
      annual_rate: &rates [0.15, 0.05, 0.008, 0.002, 0.0004, 0.00005]
    - {period: 0.80, levels: [0.054, 0.11, 0.27, 0.43, 0.68, 1.1], annual_rate: *rates}
    - {period: 1.00, levels: [0.075, 0.16, 0.37, 0.60, 0.93, 1.5], annual_rate: *rates}
    - {period: 1.20, levels: [0.11, 0.23, 0.54, 0.86, 1.4, 2.2], annual_rate: *rates}
    - {period: 1.39, levels: [0.14, 0.29, 0.70, 1.1, 1.8, 2.8], annual_rate: *rates}
    - {period: 1.60, levels: [0.13, 0.27, 0.65, 1.0, 1.6, 2.6], annual_rate: *rates}
    - {period: 1.80, levels: [0.10, 0.22, 0.52, 0.83, 1.3, 2.1], annual_rate: *rates}
    - {period: 2.02, levels: [0.073, 0.15, 0.37, 0.59, 0.92, 1.5], annual_rate: *rates}

design:
  years: 50
  target: {annual_rate: 0.008}       # once in 125 years

# The ductility that is exceeded at that rate, by period, and its ratio to the untilted building's.
spectra:
  along: period
  rates: [0.008]
  ratio_to: {tilt: 0}
