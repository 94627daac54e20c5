import os

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def curves():
    from tests.support.markets import PAPER

    return PAPER.curves()


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A folder with mhw.xlsm and mhw.xlam. The first of pytest-xdist's processes to ask builds them for all."""
    from mhw_xl.excel.addin import build

    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "built"
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            template, addin = build.template(), build.addin()
            folder.mkdir()
            (folder / "mhw.xlsm").write_bytes(template)
            (folder / "mhw.xlam").write_bytes(addin)
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI a host that is missing is a failure. Data that the project does not hold may be missing anywhere."""
    report = yield
    lacks_host = report.skipped and item.path.parent.name == "hosts" and "ore_" not in str(report.longrepr)
    if lacks_host and os.environ.get("CI"):
        report.outcome = "failed"
    return report
