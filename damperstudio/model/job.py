"""What the first page of a report says of the job."""

from typing import Annotated

from damperstudio.model.fields import Flag, Text
from damperstudio.model.item import Part


class Job(Part):
    title = "Job"

    client: Annotated[str | None, Text("Client", "The report is for this client.")] = None
    number: Annotated[str | None, Text("Job number", "This is your office's reference for the job.")] = None
    checked_by: Annotated[str | None, Text("Checked by", "This is the checker's name. Empty leaves room to sign.")] = (
        None
    )
    date: Annotated[str | None, Text("Date", "It is printed as you type it. Empty means the day of printing.")] = None
    revision: Annotated[str | None, Text("Revision", "Give a letter or a number, such as A or 2.")] = None
    member_forces: Annotated[
        bool, Flag("Column and brace forces", "The package includes these forces. They take the longest to find.")
    ] = True
    specification: Annotated[
        bool, Flag("Damper specification", "The package includes the chapter for the maker, with the tests.")
    ] = True
    appendices: Annotated[
        bool,
        Flag("Appendices", "The package includes each run's results, the link properties and the other studies."),
    ] = True
