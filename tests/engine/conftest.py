import pytest

from damperstudio.engine import packing


@pytest.fixture(params=["chain", "general"])
def either_kernel(request, monkeypatch):
    if request.param == "general":
        monkeypatch.setattr(packing, "as_chain", lambda *_: None)
