# Velarde and others' gravity base at Thornton Bank: windlife concrete concrete.yaml -o concrete
# Table 1's variables and Table 2's geometry are the defaults. Every key: docs/config.md.
realisations: 250
seed: 1

post_tension: 80000         # kN; assumed
occurrence: 1.0             # assumed: the one sea state stands for the whole year
base:                       # assumed
  wall: 0.5
  tower_walls: [0.040, 0.020]

variables:
  soil_modulus: {distribution: lognormal, mean: 80, cov: 0.4}
  x_m: {distribution: normal, mean: 1.5, sd: 0.5}
  miner: {distribution: lognormal, mean: 1, cov: 0.4}
# tests: tests.csv          # fits x_m to your own s_max, s_min, cycles and run_out

target: {probability: 0.001, per: year}
