"""The engine that reads every table from a list of its fields: its titles, header, units and columns."""
