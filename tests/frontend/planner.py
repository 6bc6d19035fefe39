"""Small shops and series for the tests of units and dates."""

import warnings
from datetime import datetime, timedelta

from jsppr_compile import read_instance

SHOP = "Job,Machine,Duration (h),Power (kW)\nA,Kiln,2,4\nB,Drill,1,3\n"


def read_noting(path, **options):
    """The instance, and all its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = read_instance(path, **options)
    return instance, "\n".join(str(each.message) for each in caught)


def steps(instance):
    return [(instance.user_time(each.start), instance.user_power(each.limit)) for each in instance.limits]


def rows(first, minutes, values, form="%Y-%m-%d %H:%M"):
    start = datetime.fromisoformat(first)
    return "".join(
        f"{start + timedelta(minutes=minutes * n):{form}},{each}\n" for n, each in enumerate(values)
    )
