"""Whether a fitted model describes its series: the tests, and the warnings that they give."""
