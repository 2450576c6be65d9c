"""Finding when each line of a block happened. Each way of writing time has a module."""

from xlforecast.files.layouts.axis.finding import find_axis
from xlforecast.files.layouts.axis.model import Axis

__all__ = ["Axis", "find_axis"]
