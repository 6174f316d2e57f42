"""One piece of work, done by libauth and by a peer in turn."""

from collections.abc import Callable
from dataclasses import dataclass

HEADING = "| Work | libauth | Peer | Ratio | Target |\n|---|---|---|---|---|"
Unit = tuple[tuple[str, float], ...]
SECONDS: Unit = (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
BYTES: Unit = (("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10))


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
    target: float
    """The most that our cost may be, as a multiple of the peer's."""
    unit: Unit = SECONDS
    runs: int = 15

    def measure(self) -> "Figures":
        """Other work on the machine only ever adds cost, so the least of each side counts."""
        pairs = [(self._cost(self.ours), self._cost(self.peer)) for _ in range(self.runs)]
        return Figures(self, min(ours for ours, _ in pairs), min(peer for _, peer in pairs))

    def _cost(self, side: Callable[[], Sample]) -> float:
        sample = side()
        if sample.result != self.expected:
            name = "libauth" if side is self.ours else self.peer_name
            raise RuntimeError(f"{self.work}: {name} gave {sample.result!r}, not {self.expected!r}")
        return sample.cost


@dataclass(frozen=True)
class Figures:
    comparison: Comparison
    ours: float
    peer: float

    @property
    def met(self) -> bool:
        return self.ours <= self.comparison.target * self.peer

    def __str__(self) -> str:
        cells = [
            self.comparison.work,
            self._amount(self.ours),
            f"{self.comparison.peer_name}: {self._amount(self.peer)}",
            f"{self.ours / self.peer:.3g}",
            f"at most {self.comparison.target:g}: {'met' if self.met else 'MISSED'}",
        ]
        return f"| {' | '.join(cells)} |"

    def _amount(self, cost: float) -> str:
        steps = self.comparison.unit
        name, size = next((step for step in steps if cost >= step[1]), steps[-1])
        return f"{cost / size:.3g} {name}"
