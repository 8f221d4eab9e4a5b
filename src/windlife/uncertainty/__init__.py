"""The four uncertainty models of Hübler, Wosko and Rolfes. Arrays in, numbers out."""
