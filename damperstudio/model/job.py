"""What the first page of a report says of the job."""

from typing import Annotated

from damperstudio.model.fields import Flag, Text
from damperstudio.model.item import Part


class Job(Part):
    title = "Job"

    client: Annotated[str | None, Text("Client", "Who the report is for.")] = None
    number: Annotated[str | None, Text("Job number", "Your office's reference.")] = None
    checked_by: Annotated[str | None, Text("Checked by", "Empty leaves room to sign.")] = None
    date: Annotated[str | None, Text("Date", "As it is to be printed. Empty means the day of printing.")] = None
    revision: Annotated[str | None, Text("Revision", "Such as A, or 2.")] = None
    appendices: Annotated[
        bool, Flag("Appendices", "Whether the calculation package has each run's results, and the other studies.")
    ] = True
