"""Finding the parameters: mode search, the bound on d, and standard errors. No pandas."""
