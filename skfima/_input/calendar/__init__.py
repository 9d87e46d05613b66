"""Time indexes: their steps, their open slots, and the grid that rows are placed on."""
