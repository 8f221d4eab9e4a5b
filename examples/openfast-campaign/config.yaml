# A campaign whose OpenFAST runs are kept here. docs/validation.md says how to rebuild its table.
simulator: openfast
seed: 1
site: fino3-like
turbine:
  deck: nrel5mw-oc3
design:
  operating: 8
  idling: 8
lifetime:
  availability: 0.9
  screening: 8000
  tolerance: 0.01
  budget: 150
