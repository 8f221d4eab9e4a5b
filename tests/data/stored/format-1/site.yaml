# A North Sea site that follows FINO3 as far as its figures are published. Use it to try windlife
# and to compare trends with the papers, not to assess a turbine.
format: 1
name: fino3-like
variables:
  wind_speed:
    distribution: weibull
    scale: 10.77
    shape: 2.33
    source: "published: fitted to Table 1 of Hübler, Wosko and Rolfes"
  turbulence_intensity:
    distribution: lognormal
    median:
      given: wind_speed
      at: [1, 4, 8, 12, 18, 25, 35]
      values: [0.16, 0.10, 0.072, 0.064, 0.068, 0.076, 0.088]
    sigma: {given: wind_speed, at: [4, 20], values: [0.40, 0.22]}
    high: 0.6
    source: assumed
  hs:
    distribution: weibull
    scale:
      given: wind_speed
      at: [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 35]
      values: [0.985, 1.15, 1.35, 1.65, 2.05, 2.35, 2.95, 3.5, 4.15, 5.05, 5.5, 7.5]
    shape:
      given: wind_speed
      at: [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]
      values: [2.15, 2.3, 2.7, 3.0, 3.3, 3.35, 4.0, 4.1, 4.65, 5.35, 6.9]
    source: "published from 4 to 24 m/s: the midpoints of their Table 3; assumed outside"
  tp:
    distribution: lognormal
    median: {given: hs, at: [0, 1, 2, 4, 6, 10], values: [4.8, 5.9, 7.0, 9.0, 10.6, 13.0]}
    sigma: {given: hs, at: [0.5, 5], values: [0.24, 0.10]}
    low: 2
    source: assumed
  misalignment:
    distribution: normal
    mean: 0
    sd: {given: wind_speed, at: [2, 10, 20], values: [70, 38, 22]}
    low: -180
    high: 180
    source: assumed
