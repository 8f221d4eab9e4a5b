"""From short-term DELs to lifetime DELs. Arrays in, numbers out."""
