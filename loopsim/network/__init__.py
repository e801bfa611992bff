"""Cells, faces, solids and shafts: joins ports, numbers states and writes the balances."""
