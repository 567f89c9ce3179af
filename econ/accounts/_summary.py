"""How a result shows itself."""

import html

import pandas as pd


class Summary:
    """A one-line heading, and the result's table under it in a notebook."""

    def _heading(self) -> str:
        return type(self).__name__

    def to_frame(self) -> pd.DataFrame:
        """The result as one table."""
        return pd.DataFrame(vars(self))

    def __repr__(self) -> str:
        return f"<{self._heading()}>"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=40, max_cols=20, float_format="{:.6g}".format)
        return f"<p>{html.escape(self._heading())}</p>\n{table}"
