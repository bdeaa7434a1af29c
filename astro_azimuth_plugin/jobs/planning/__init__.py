"""Each plan, from a station, a day and options: what the dock, algorithms and commands share."""

from .catalogue import all_planners

__all__ = ["all_planners"]
