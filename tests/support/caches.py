"""Putting the product back as a new process has it."""

import gc
from functools import lru_cache


def forget():
    """Empties every cache of results. Those with no bound hold constants, such as the calendar."""
    cache = type(lru_cache(print))
    for each in gc.get_objects():
        if type(each) is cache and each.__module__.startswith("mhw_xl") and each.cache_parameters()["maxsize"]:
            each.cache_clear()
