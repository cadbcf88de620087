"""Tables as pandas frames. pandas is optional, and is imported only here."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


def data_frame(table: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """A copy, with each column of UTC dates as timestamps."""
    try:
        import pandas as pd
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas. `table` has the same columns") from error
    frame = pd.DataFrame(dict(table), copy=True)
    for name in (name for name in table if name.endswith("_utc")):
        # No timestamp lies within a leap second, so such a date becomes the last instant before it.
        stamps = [f"{stamp[:17]}59.999999" if stamp[17:19] == "60" else stamp for stamp in table[name].tolist()]
        frame[name] = pd.to_datetime(np.array(stamps, dtype="datetime64[us]"), utc=True)
    return frame
