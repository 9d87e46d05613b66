"""Where the transformers are defined. Import them from `skfima`.

Pickles name these modules, so they do not move.
"""
