format: 2
name: nine
variables:
  wind_speed: {distribution: weibull, source: fitted to nine, scale: 10.831, shape: 2.1187}
  turbulence_intensity: {distribution: fixed, source: fitted to nine, value: 0.1}
  hs:
    distribution: weibull
    source: fitted to nine
    scale:
      given: wind_speed
      at: [1.07, 5.51, 13.4, 24.7]
      values: [0.23884, 0.61978, 1.7544, 4.9226]
    shape:
      given: wind_speed
      at: [1.07, 5.51, 13.4, 24.7]
      values: [3.8045, 3.5468, 3.5424, 3.7296]
  tp:
    distribution: lognormal
    low:
      given: hs
      at: [0.185, 0.58, 1.19, 2.03, 3.08, 4.35]
      values: [1.38, 2.44, 3.49, 4.56, 5.62, 6.68]
    high: 12.7
    source: fitted to nine
    median:
      given: hs
      at: [0.189, 0.968, 2.35, 4.34]
      values: [3.2205, 4.9869, 6.7863, 8.9371]
    sigma:
      given: hs
      at: [0.189, 0.968, 2.35, 4.34]
      values: [0.10922, 0.10053, 0.094866, 0.091723]
  misalignment:
    distribution: normal
    low: -90.0
    high: 90.0
    source: fitted to nine
    mean:
      given: hs
      at: [0.189, 0.968, 2.35, 4.34]
      values: [-2.6853, 0.065066, 0.13934, -0.0067723]
    sd:
      given: hs
      at: [0.189, 0.968, 2.35, 4.34]
      values: [35.509, 26.035, 17.42, 11.378]
  wind_direction:
    distribution: von_mises_mixture
    source: fitted to nine
    components:
    - mean: -106.87
      kappa:
        given: wind_speed
        at: [1.07, 5.51, 13.4, 24.7]
        values: [0.58746, 0.59753, 0.59501, 0.59053]
  swell_hs: {distribution: weibull, source: fitted to nine, scale: 0.9107, shape: 1.5065, location: 0.091238}
  swell_tp:
    distribution: lognormal
    low: 0.2
    high: 18.2
    source: fitted to nine
    median:
      given: swell_hs
      at: [0.108, 0.745, 1.96, 3.74]
      values: [6.723, 8.0523, 9.6771, 10.959]
    sigma:
      given: swell_hs
      at: [0.108, 0.745, 1.96, 3.74]
      values: [0.19272, 0.18739, 0.18222, 0.17533]
  swell_direction:
    distribution: von_mises_mixture
    source: fitted to nine
    components:
    - weight: 0.54792
      mean: -176.2
      kappa:
        given: swell_hs
        at: [0.108, 0.745, 1.96, 3.74]
        values: [5.3818, 3.484, 2.253, 1.4723]
    - weight:
        given: swell_hs
        at: [0.108, 0.745, 1.96, 3.74]
        values: [0.64778, 0.94926, 1.4145, 2.0983]
      mean: -19.531
      kappa:
        given: swell_hs
        at: [0.108, 0.745, 1.96, 3.74]
        values: [4.177, 4.7909, 5.6247, 6.6238]
  water_level:
    distribution: normal_mixture
    source: fitted to nine
    components:
    - {weight: 1.0378, mean: -0.44509, sd: 0.31932}
    - {weight: 0.96355, mean: 0.53704, sd: 0.26072}
