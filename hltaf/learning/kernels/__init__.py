"""The learner's compiled loops. Each is driven from the package above and has a plain twin in the tests.

Algorithms and sections are those of Khawar and Zhang (arXiv:1806.02056).
"""
