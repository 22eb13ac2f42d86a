"""Errors as the client sees them."""

from collections.abc import Iterable, Mapping
from typing import Any

from arrowlp_core.files.sizes import size_text
from arrowlp_service.settings import variable

NO_NETWORK = "the format nc is for a job whose model is a PyPSA network"


class ApiError(Exception):
    def __init__(
        self, status: int, detail: str, *, limit: str | None = None, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(detail)
        self.status, self.detail, self.limit, self.headers = status, detail, limit, dict(headers or {})


def past_limit(status: int, what: str, limit: str, value: float, unit: str) -> ApiError:
    detail = f"{what}: the limit {limit} is {value:,.15g} {unit}. The operator sets it by {variable(limit)}"
    return ApiError(status, detail, limit=limit, headers={"Retry-After": "5"} if status == 429 else None)


def past_job_time(seconds: float) -> ApiError:
    return past_limit(413, "a job may not run that long", "max_job_time", seconds, "seconds")


def past_job_memory(held: int, limit: int) -> ApiError:
    what = f"the job was ended when it held {size_text(held)} of memory, and a job may hold {size_text(limit)}"
    return past_limit(413, what, "max_job_memory", limit, "bytes")


def past_quota(stored: int, arriving: int, quota: int) -> ApiError:
    more = f", and {size_text(arriving)} more would not fit" if arriving else ""
    what = f"your jobs take {size_text(stored)} of your disk quota of {size_text(quota)}{more}"
    return past_limit(413, what + " until you delete some" * (arriving <= quota), "max_stored", quota, "bytes")


def disk_full() -> ApiError:
    return ApiError(507, "the service's disk is full. Delete some jobs, or ask its operator, and then try again")


def no_such_job() -> ApiError:
    return ApiError(404, "there is no such job")


def invalid(errors: Iterable[Mapping[str, Any]], within: tuple[str, ...] = ()) -> ApiError:
    """From pydantic's errors. It quotes no value, since one may be huge."""
    lines: list[str] = []
    for error in errors:
        if len(lines) == 5:
            lines.append("and more")
            break
        place = ".".join(str(step)[:60] for step in (*within, *error["loc"])) or "body"
        unknown = error["type"] == "extra_forbidden"
        message = "the service takes no such field" if unknown else error["msg"].removeprefix("Value error, ")
        lines.append(f"{place}: {message[:300]}")
    return ApiError(422, "; ".join(lines))
