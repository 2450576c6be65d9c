"""Replicated Latin hypercube sampling, and the standard error that is true of it.

The trials are split into independent replicates. Within one, each input takes exactly one value from each of as many
equally likely strata as the replicate has trials. Such trials are not independent, so the standard error of a mean
comes from the spread of the replicates' means, and not from that of the trials.

Source: McKay and others (1979), A comparison of three methods for selecting values of input variables in the
analysis of output from a computer code, Technometrics.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlforecast.methods.checks import Floats

# With this many replicates, a standard error is itself known to about 10%.
_REPLICATES = 50
# A replicate has at most this many trials. A larger one gains next to nothing, and a block must hold whole replicates.
_LARGEST_REPLICATE = 500


@dataclass(frozen=True)
class Design:
    trials: int
    seed: int

    @property
    def replicate_size(self) -> int:
        return int(np.clip(self.trials // _REPLICATES, 1, _LARGEST_REPLICATE))

    def blocks(self, most_trials: int) -> list[range]:
        """Split the trials into blocks of whole replicates. Only the very last replicate may be cut short."""
        size = max(1, most_trials // self.replicate_size) * self.replicate_size
        return [range(start, min(start + size, self.trials)) for start in range(0, self.trials, size)]

    def uniforms(self, block: range, stream: tuple[int, ...]) -> Floats:
        """Draw one input's probabilities. They depend only on the seed, the block and the input's numbers."""
        random, size = np.random.default_rng([self.seed, block.start, *stream]), self.replicate_size
        strata = np.empty((-(-len(block) // size), size))
        strata[:] = np.arange(size)
        values = random.permuted(strata, axis=1, out=strata).ravel()[: len(block)]
        values += random.random(len(block))
        values /= size
        return values.clip(1e-16, 1 - 1e-16, out=values)

    def std_error(self, values: Floats) -> float:
        """Estimate the standard error of the mean of the trials that are not NaN."""
        is_known = ~np.isnan(values)
        count, starts = int(is_known.sum()), np.arange(0, len(values), self.replicate_size)
        if count < 2:
            return np.nan
        deviations = np.where(is_known, values - values[is_known].mean(), 0)
        sums = np.add.reduceat(deviations, starts)
        error = float(np.sqrt(sums @ sums * len(starts) / (len(starts) - 1))) / count
        # Replicates of a step function may all agree, though one more might have had a trial past the step.
        return max(error, float(np.sqrt(deviations @ deviations / count)) / count)


def rank_correlations(inputs: Sequence[Floats], outputs: Floats) -> Floats:
    """Return Spearman's correlations, with a row for each output, over the trials in which that output is known."""
    ranks = np.array([_centred_ranks(row) for row in inputs])

    def of_output(output: Floats) -> Floats:
        if (is_known := ~np.isnan(output)).all():
            return ranks @ _centred_ranks(output)
        return np.array([_centred_ranks(row[is_known]) for row in inputs]) @ _centred_ranks(output[is_known])

    return np.clip([of_output(output) for output in outputs], -1, 1)


def _centred_ranks(values: Floats) -> Floats:
    """Rank the values, with ties averaged, and scale the ranks to mean 0 and length 1."""
    order = np.argsort(values)
    is_new = np.diff(values[order], prepend=np.nan) != 0
    in_order = np.arange(len(values)) - (len(values) - 1) / 2
    if not is_new.all():
        starts = np.flatnonzero(is_new)
        counts = np.diff(starts, append=len(values))
        in_order = np.repeat(in_order[starts] + (counts - 1) / 2, counts)
    ranks = np.empty(len(values))
    ranks[order] = in_order / (np.linalg.norm(in_order) or 1)
    return ranks
