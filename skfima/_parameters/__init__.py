"""What is estimated: the terms of a model, their order and names, and their search coordinates."""
