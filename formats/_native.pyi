import numpy as np
from numpy.typing import NDArray

class Scanner:
    def __init__(self, layout: str, parameters: int, exact: bool, commas_split: bool) -> None: ...
    def scan(self, block: NDArray[np.uint8]) -> int: ...
    rows: int
    lines: int
    reals: NDArray[np.float64]
    indices: NDArray[np.int32]
    names: NDArray[np.int64]
    runs: NDArray[np.int64]
    coefficients: NDArray[np.int64]
    rounded: NDArray[np.int64]
    rounded_text: bytes

class Writer:
    def __init__(
        self,
        pieces: list[str],
        labels: list[list[str]],
        entry: list[str],
        between: str,
        after_last: str,
        ending: str,
    ) -> None: ...
    def write(
        self,
        values: NDArray[np.float64],
        offsets: NDArray[np.int64] | None,
        indices: NDArray[np.int32] | None,
        coefficients: NDArray[np.int64] | None,
    ) -> bytes: ...
