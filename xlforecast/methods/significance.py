"""The level at which every test, verdict and sentence calls something significant."""

from dataclasses import dataclass

SIGNIFICANCE = 0.05


def is_significant(p_value: float, among: int = 1) -> bool:
    """Tell whether a p-value is significant, with Bonferroni's correction for `among` tests. NaN is not."""
    return bool(p_value < SIGNIFICANCE / among)


@dataclass(frozen=True)
class Test:
    """The result of a statistical test.

    `verdict` is in English, and is a message of the catalogue. `passed` means that nothing is amiss.

    A test that was not done in its usual way names its `form`, likewise.
    """

    name: str
    statistic: float
    p_value: float
    passed: bool
    verdict: str
    form: str = ""

    @classmethod
    def of(cls, name: str, statistic: float, p_value: float, fine: str, amiss: str) -> "Test":
        is_amiss = is_significant(p_value)
        return cls(name, float(statistic), float(p_value), not is_amiss, amiss if is_amiss else fine)
