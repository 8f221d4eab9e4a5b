design:
  idling: 30
  operating: 30
  run_in:
    idling: 20
    operating: 20
lifetime:
  budget: 90
  tolerance: 0.001
loads:
  Fx: null
  Fy: null
  MxRoot: null
  MyRoot: null
simulator: builtin
