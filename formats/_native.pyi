import numpy as np
from numpy.typing import NDArray

class Marks:
    rows: int
    lines: int
    runs: NDArray[np.int64]
    coefficients: NDArray[np.int64]
    rounded: NDArray[np.int64]
    rounded_text: bytes
    def is_plain(self, reals: int) -> bool: ...
    def widths(self, first: int, stop: int) -> int | bytes: ...

class Scanner:
    def __init__(self, layout: str, parameters: int, exact: bool, commas_split: bool) -> None: ...
    def scan(self, block: NDArray[np.uint8]) -> int: ...
    marks: Marks
    reals: NDArray[np.float64]
    indices: NDArray[np.int32]
    names: NDArray[np.int64]

class FileScan:
    def __init__(
        self,
        layout: str,
        parameters: int,
        exact: bool,
        commas_split: bool,
        descriptor: int,
        first: int,
        stop: int,
        block: int,
        most_rows: int,
        memory: int,
    ) -> None: ...
    def hire(self, count: int) -> None: ...
    def help(self) -> float: ...
    def end(self) -> None: ...
    marks: Marks
    position: int
    # These two are memoryviews, which kernels take as they take arrays.
    real_pairs: NDArray[np.float64]
    index_view: NDArray[np.int32]
    def take_reals(self) -> tuple[NDArray[np.float64], int]: ...
    def take_indices(self) -> tuple[NDArray[np.int32], int]: ...
    def take_names(self) -> tuple[NDArray[np.int64], int]: ...

def split_records(
    block: NDArray[np.uint8], delimiter: str, most: int
) -> list[tuple[int, int, int, list[bytes]]]: ...

class Picker:
    def __init__(
        self,
        delimiter: str,
        decimal_comma: bool,
        hash_rows: bool,
        width: int,
        first_line: int,
        numeric: list[int],
        labelled: list[int],
    ) -> None: ...
    def pick(self, block: NDArray[np.uint8], is_last: bool) -> int: ...
    def picked(self) -> tuple[bytes, bytes, bytes, bytes]: ...
    def texts(self, dictionary: int) -> list[bytes]: ...
    line: int
    rows: int
    wrong_size: int
    hashed: tuple[int, int]
    shortened: tuple[int, int]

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
    def write_table(
        self, values: NDArray[np.float64], indices: NDArray[np.int32] | None, width: int
    ) -> bytes: ...
