# Uniform annual failure rate spectra for a building on friction pendulum bearings, by the
# method of Rivera-Salas, Ruiz and Reyes-Salazar.
#
# The paper's site data are not available. This study uses packaged records and the hazard of
# L'Aquila instead, so it shows the method and does not reproduce the paper's numbers.
#
# For any model parameter, a number is fixed, a list is swept and a distribution is sampled.
format: 1
name: uafr_spectra

model:
  type: fps_building
  structure_period: [0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0]   # s, on a fixed base
  structure_damping: 0.05
  radius: 4                          # m, of curvature
  smoothness: 15                     # Bouc-Wen exponent
  friction_rate: 152.4               # s/m: the paper's 1.524, read as s/cm
  # The paper gives no values for these three. They are assumptions.
  mass_ratio: 0.8                    # storey mass over total
  slip_displacement: 0.00025         # m
  friction: {distribution: normal, mean: 0.06, std: 0.01, bounds: [0.03, 0.09]}

sampling: {samples: 15, placement: midpoint, seed: 1}

records:
  - set: p695_far_field
  # - files: my_records/*.AT2

intensity:
  measure: sa                        # g
  period: structure_period
  damping: 0.05
  levels: auto                       # covers the hazard at every period, down to the rarest rate

limit_states:
  bearing: {times: radius, values: [0.1, 0.15, 0.2]}

fragility: {method: direct}

hazard: {type: ntc, site: laquila, soil: B}

design:
  years: 50
  target: {annual_rate: 0.0004}

# The bearing displacement and top acceleration that are exceeded at each rate, by period.
spectra:
  along: structure_period
  rates: [0.01, 0.002, 0.0004]       # per year: once in 100, 500 and 2,500 years
