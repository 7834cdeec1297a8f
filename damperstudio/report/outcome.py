"""Whether a result meets the limits that it was held against."""

from damperstudio.model.result import Result
from damperstudio.report import present
from damperstudio.report.page import View

_REMEMBERED = 64
_outcomes: dict[int, tuple[object, bool | None]] = {}


def meets_limits(result: Result) -> bool | None:
    """None if it has no limit, or is of several schemes."""
    for key in ("passed", "met"):
        if key in result:
            return bool(result[key])
    if "scheme" in result.study.unused or not any(value for key, value in result.study if key.endswith("_limit")):
        return None
    # The inputs are kept beside the answer, so that their id is not given to another object.
    if (key_of := id(result.inputs)) not in _outcomes:
        if len(_outcomes) >= _REMEMBERED:
            del _outcomes[next(iter(_outcomes))]
        checks = [check.met for check in present(result, View()).checks if check.scheme in (None, result.scheme)]
        _outcomes[key_of] = result.inputs, all(checks) if checks else None
    return _outcomes[key_of][1]
