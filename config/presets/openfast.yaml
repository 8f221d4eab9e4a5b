# A first campaign on OpenFAST, of about two CPU hours. Every key: docs/config.md.
simulator: openfast
seed: 1                     # all cases follow from it
site: fino3-like            # or a site file

turbine:
  deck: nrel5mw-oc3         # for OpenFAST 5.0; or your .fst file, for 3.5, 4.x or 5.x
  foundation: deck          # or clamped, or springs
  # damping: 0.01           # of the first modes; idling loads depend strongly on it

openfast:
  openfast: openfast        # a name on the PATH, or a path
  turbsim: turbsim

design:                     # enough to try the set-up; more cases keep the first
  operating: 16             # an assessment needs about 700
  idling: 16                # and about 800

lifetime:
  availability: 0.9

# steel: {detail: {curve: D-seawater-cp, scf: 1.0}}   # the years that the mudline weld has left
# life: {age: 12}

keep: nothing               # or series
# loads:                    # beside Fx, My, Fy, Mx, MxRoot and MyRoot
#   TowerMy: {channel: TwrBsMyt, m: 4}
