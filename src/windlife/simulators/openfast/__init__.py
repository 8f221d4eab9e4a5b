"""TurbSim and OpenFAST, run on a copy of the user's deck."""
