# Horn and Leira's model of wind sea, swell and tide (their Table 1 and Eq. 1 to 5), with their 10 %
# turbulence. They publish no parameters: these are assumed, to show the form.
format: 2
name: nine-variables
variables:
  wind_speed: {distribution: weibull, scale: 10.5, shape: 2.2, location: 0.4}
  turbulence_intensity: {distribution: fixed, value: 0.1}
  wind_direction:
    distribution: von_mises_mixture
    components:
      - {weight: 2, mean: 235, kappa: {given: wind_speed, at: [3, 25], values: [1.5, 5]}}
      - {weight: 1, mean: 30, kappa: 2}
  hs:
    distribution: weibull
    scale: {given: wind_speed, offset: 0.2, factor: 0.02, power: 1.7}
    shape: 3.5
    location: 0.05
  tp:
    distribution: lognormal
    median: {given: hs, offset: 1.5, factor: 3.5, power: 0.5}
    sigma: 0.1
  misalignment:
    distribution: normal
    mean: 0
    sd: {given: hs, at: [0.3, 2, 5], values: [35, 18, 10]}
    low: -90
    high: 90
  swell_hs: {distribution: weibull, scale: 0.9, shape: 1.5, location: 0.1}
  swell_tp:
    distribution: lognormal
    median: {given: swell_hs, offset: 6, factor: 2.5, power: 0.6}
    sigma: 0.2
  swell_direction:
    distribution: von_mises_mixture
    components:
      - {weight: {given: swell_hs, at: [0.2, 3], values: [1, 4]}, mean: 345, kappa: 6}
      - {weight: 1, mean: 190, kappa: 3}
  water_level:
    distribution: normal_mixture
    components:
      - {mean: -0.5, sd: 0.3}
      - {mean: 0.5, sd: 0.3}
