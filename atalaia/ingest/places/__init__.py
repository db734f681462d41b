"""Where a row is: its coordinates, its area, and the polygons behind them."""
