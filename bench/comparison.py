"""One piece of work, done by libauth and by a peer in turn."""

from collections.abc import Callable
from dataclasses import dataclass

HEADING = "| Work | libauth | Peer | Ratio | Target |\n|---|---|---|---|---|"
Unit = tuple[tuple[str, float], ...]
SECONDS: Unit = (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
BYTES: Unit = (("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10), ("bytes", 1))
ROUND_TRIPS: Unit = (("round trips", 1),)


@dataclass(frozen=True)
class Sample:
    """What one run gave, and what it cost."""

    result: object
    cost: float


@dataclass(frozen=True)
class Comparison:
    work: str
    ours: Callable[[], Sample]
    peer_name: str
    peer: Callable[[], Sample]
    expected: object
    """The result that every run of both sides must give."""
    target: float | None
    """The most that our cost may be, as a multiple of the peer's. `None` only informs."""
    unit: Unit = SECONDS
    runs: int = 15
    peer_expected: object = None
    """In place of `expected`, for a peer that is a yardstick and does other work."""
    floor: float = 0
    """With a target, the least that our cost may be, where the two must be alike."""

    def measure(self) -> "Figures":
        """Other work on the machine only ever adds cost, so the least of each side counts."""
        peer_expected = self.expected if self.peer_expected is None else self.peer_expected
        pairs = [
            (
                self._cost("libauth", self.ours(), self.expected),
                self._cost(self.peer_name, self.peer(), peer_expected),
            )
            for _ in range(self.runs)
        ]
        return Figures(self, min(ours for ours, _ in pairs), min(peer for _, peer in pairs))

    def _cost(self, name: str, sample: Sample, expected: object) -> float:
        if sample.result != expected:
            raise RuntimeError(f"{self.work}: {name} gave {sample.result!r}, not {expected!r}")
        return sample.cost


@dataclass(frozen=True)
class Figures:
    comparison: Comparison
    ours: float
    peer: float

    @property
    def met(self) -> bool:
        target = self.comparison.target
        return target is None or self.comparison.floor <= self.ours / self.peer <= target

    def __str__(self) -> str:
        target, outcome = self.comparison.target, "met" if self.met else "MISSED"
        start = f"{self.comparison.floor:.3g} to" if self.comparison.floor else "at most"
        cells = [
            self.comparison.work,
            self._amount(self.ours),
            f"{self.comparison.peer_name}: {self._amount(self.peer)}",
            f"{self.ours / self.peer:.3g}",
            "none" if target is None else f"{start} {target:.3g}: {outcome}",
        ]
        return f"| {' | '.join(cells)} |"

    def _amount(self, cost: float) -> str:
        steps = self.comparison.unit
        name, size = next((step for step in steps if cost >= step[1]), steps[-1])
        return f"{cost / size:.3g} {name}"
