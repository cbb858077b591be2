"""Setting Python's garbage collector for a process that works in batches."""

import gc


def collect_seldom() -> None:
    """A batch makes thousands of short-lived objects. By default the collector would stop for every
    700 of them, and now and then walk all that the imports made.
    """
    gc.freeze()
    gc.set_threshold(50_000, 10, 10)
