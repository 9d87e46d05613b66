"""What users pass in, checked and turned into float64 arrays placed in time."""
