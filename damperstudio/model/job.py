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
    member_forces: Annotated[
        bool, Flag("Column and brace forces", "Whether the package has them. They take the longest to find.")
    ] = True
    specification: Annotated[
        bool, Flag("Damper specification", "Whether the package has the chapter for the maker, with the tests.")
    ] = True
    appendices: Annotated[
        bool,
        Flag("Appendices", "Whether the package has each run's results, the link properties and the other studies."),
    ] = True
