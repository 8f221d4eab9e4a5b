"""A fast time-domain model of a monopile turbine, read from an OpenFAST deck."""
