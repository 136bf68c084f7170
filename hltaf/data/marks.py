"""64-bit hashes, which stand for order ids. They are saved in projects, so these functions may never change."""

import numpy as np
import pandas as pd


def text_marks(texts: pd.Index) -> np.ndarray:
    return np.asarray(pd.util.hash_array(texts.to_numpy(object), "utf8", "0123456789123456", categorize=False))


def time_marks(seconds: np.ndarray) -> np.ndarray:
    return np.round(np.clip(np.nan_to_num(seconds), -1e15, 1e15) * 1000).astype(np.int64).view(np.uint64)


def mixed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Combine two hashes into one, by the finishing steps of SplitMix64."""
    value = first * np.uint64(0x9E3779B97F4A7C15) + second.astype(np.uint64, copy=False)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        value ^= value >> np.uint64(shift)
        value *= np.uint64(factor)
    return np.asarray(value ^ value >> np.uint64(31))
