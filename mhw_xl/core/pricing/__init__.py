"""Trades, their resolution into dated periods, a file for each product, and what can be measured."""

from . import products

__all__ = ["products"]
