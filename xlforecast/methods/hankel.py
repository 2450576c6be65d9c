"""The leading singular vectors of trajectory matrices, without forming them.

Products with a Hankel matrix are convolutions, so Lanczos iteration by FFT needs memory only for its vectors.
benchmarks/ssa.py shows the gain over a dense SVD.

X is the trajectory matrix, whose columns are the windows of a series. Its left vectors u are as long as a window, and
its right vectors v have an entry for each window.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlforecast.methods.checks import Floats

# A trajectory matrix of up to this many cells is small enough for a dense decomposition.
_DENSE_CELLS = 250_000


class Trajectory:
    """The `window`-row Hankel matrices of the rows of `series`, side by side."""

    def __init__(self, series: Floats, window: int) -> None:
        from scipy.fft import next_fast_len

        self.series, self.window = series, window
        self.length = series.shape[1]
        self.width = self.length - window + 1
        self._size = next_fast_len(self.length, real=True)
        self._spectra = np.fft.rfft(series, self._size)

    def _slide(self, vectors: Floats, count: int) -> Floats:
        return np.fft.irfft(self._spectra * np.fft.rfft(vectors, self._size).conj(), self._size)[..., :count]

    def project(self, left: Floats) -> Floats:
        """Return the product X'u, with a row for each series."""
        return self._slide(left, self.width)

    def combine(self, right: Floats) -> Floats:
        """Return the product Xv, where v has a row for each series."""
        return self._slide(right, self.window).sum(axis=0)

    def leading(self, rank: int) -> tuple[Floats, Floats]:
        """Return the `rank` largest singular values, and their left vectors as columns."""
        columns = self.width * len(self.series)
        if self.window * columns <= _DENSE_CELLS or 2 * rank >= min(self.window, columns):
            left, values, _right = np.linalg.svd(
                np.vstack(list(sliding_window_view(self.series, self.window, axis=1))).T, full_matrices=False
            )
            return values[:rank], left[:, :rank]
        from scipy.sparse.linalg import LinearOperator, eigsh

        square = LinearOperator((self.window,) * 2, lambda left: self.combine(self.project(left.ravel())), dtype=float)
        basis = eigsh(square, rank, v0=np.random.default_rng(0).normal(size=self.window), tol=1e-12)[1][:, ::-1]
        # XX' squares the condition number. One step on X itself wins the lost digits back.
        right = np.linalg.qr(np.array([self.project(left).ravel() for left in basis.T]).T)[0]
        images = np.array([self.combine(vector.reshape(-1, self.width)) for vector in right.T]).T
        left, values, _right = np.linalg.svd(images, full_matrices=False)
        return values, left

    def component(self, left: Floats) -> Floats:
        """Return a left vector's component, as the anti-diagonal means of uu'X, with a row for each series."""
        sums = np.fft.irfft(np.fft.rfft(left, self._size) * np.fft.rfft(self.project(left), self._size), self._size)
        t = np.arange(1, self.length + 1)
        return sums[:, : self.length] / np.minimum(np.minimum(t, t[::-1]), min(self.window, self.width))
