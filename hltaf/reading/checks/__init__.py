"""Checks on a reading, whatever produced it. Each one that fails names a column and the option that settles it.

Those here look at the first rows. The checks that need every row are in `cleaning/`, beside the step that they check.
"""
