Definition zero := 0.
