"""The classifier: kernel ridge regression spreads examples to the items that are like them.

Every item has a prior score for each department. Where an example's answer differs from its prior, the difference is
spread over the embedding. This is the mean of a Gaussian process (Rasmussen and Williams, 2006, section 2.7).
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy.special import softmax

from hltaf.placement.settings import PLACEMENT

# Questions favour the middles of clusters, which are easy to get right, so answers may hardly lower the temperature.
TEMPERATURES = PLACEMENT.temperature * 2 ** np.linspace(-0.25, 2, 25)
TEMPERATURE_PRIOR = 3  # answers' worth of evidence that it takes to move the temperature by a factor of e
SLIP = 1e-3  # the chance that an answer is a slip, however sure the classifier is


class Examples(NamedTuple):
    """Items whose department is known."""

    rows: np.ndarray  # of the embedding
    departments: np.ndarray


class Verdict(NamedTuple):
    """What the classifier makes of each item."""

    probabilities: np.ndarray  # (items, departments)

    @property
    def department(self) -> np.ndarray:
        """(items,) The likeliest."""
        return np.asarray(self.probabilities.argmax(axis=1))

    @property
    def confidence(self) -> np.ndarray:
        """(items,) The probability of the likeliest."""
        return np.asarray(self.probabilities.max(axis=1))


def ridge_inverse(vectors: np.ndarray) -> np.ndarray:
    """Return (K + noise I)⁻¹ for the kernel K of these rows."""
    kernel = (vectors @ vectors.T).astype(float)
    return np.asarray(scipy.linalg.inv(kernel + PLACEMENT.noise * np.eye(len(vectors))))


def _temperature(held_out: np.ndarray, departments: np.ndarray) -> float:
    """Return the temperature at which the confidence in each example's held-out scores best matches its being right."""
    is_right = held_out.argmax(axis=1) == departments
    confidence = softmax(held_out / TEMPERATURES[:, None, None], axis=2).max(axis=2)
    likelihood = np.log(np.where(is_right, confidence, 1 - confidence) + SLIP).sum(axis=1)
    return float(
        TEMPERATURES[np.argmax(likelihood - TEMPERATURE_PRIOR * np.log(TEMPERATURES / PLACEMENT.temperature) ** 2)]
    )


def classify(vectors: np.ndarray, prior: np.ndarray, examples: Examples) -> Verdict:
    """Give every item a probability for each department. An example is certain of its own.

    Args:
        vectors: (items, dimensions) The embedding, with rows of about unit length.
        prior: (items, departments) Scores from about 0 to 1, before the examples.
        examples: The items whose department is known.
    """
    known = vectors[examples.rows]
    answers = np.eye(prior.shape[1])[examples.departments]
    surprise = answers - prior[examples.rows]
    temperature = PLACEMENT.temperature
    if not len(known):
        weights = np.zeros((vectors.shape[1], prior.shape[1]))
    elif len(known) <= vectors.shape[1]:
        inverse = ridge_inverse(known)
        dual_weights = inverse @ surprise
        weights = known.T @ dual_weights
        leave_one_out_scores = answers - dual_weights / inverse.diagonal()[:, None]
        temperature = _temperature(leave_one_out_scores, examples.departments)
    else:  # the same solution, from the smaller of the two systems
        weights = ridge_inverse(known.T) @ (known.T @ surprise)
    probabilities = softmax((prior + vectors @ weights.astype(np.float32)) / temperature, axis=1)
    probabilities[examples.rows] = answers
    return Verdict(probabilities)
