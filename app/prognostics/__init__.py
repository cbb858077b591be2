"""The mathematics, usable as a library: no SQL, HTTP, clock or settings.

Every model yields a `ResidualLife`, and every decision takes one.
"""

from app.prognostics import _moves

_moves.install()
