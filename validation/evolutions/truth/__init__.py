"""True evolutions, computed without fracsem. Each is given at two resolutions."""
