# Horn and Leira's weld: windlife steel steel.yaml -o steel
# Their stress ranges are not published. The shapes are assumed. The scales are calibrated to
# Table 2's contributions, and to a probability of 0.0005 in 25 years at an availability of 0.9.
populations:
  operating:
    scale: 2.960
    shape: 1.0
    cycle_rate: {distribution: normal, mean: 0.755, sd: 0.020}
  unavailable:
    scale: 4.526
    shape: 1.0
    cycle_rate: {distribution: normal, mean: 0.262, sd: 0.005}
availability: {distribution: beta, mean: 0.94, sd: 0.04}

detail:
  curve:                    # Table 3's mean curve, less two deviations. Its lines miss its knee
    {m1: 3, log_k1: 11.764, m2: 5, log_k2: 15.706, knee: 52.63, thickness_exponent: 0.2}
  thickness: 0.11           # m; assumed
factors:                    # Table 3
  miner: {distribution: lognormal, mean: 1.0, sd: 0.3}
  stress: {distribution: lognormal, mean: 1.5, sd: 0.1}
  load: {distribution: lognormal, mean: 1.0, sd: 0.1}

target: {probability: 0.001, per: life}
years: 25
