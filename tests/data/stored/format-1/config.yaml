simulator: builtin
site: site.yaml
design:
  operating: 8
  idling: 8
  long_runs: {seeds: 1, wind_speeds: [9], run_in: 20}
loads: {Fx: null, Fy: null, Mx: null, MxRoot: null}
