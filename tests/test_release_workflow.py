"""The order of the release workflow's jobs. The workflow itself has never been run."""

import yaml

from tests.support import ROOT

JOBS = yaml.safe_load((ROOT / ".github/workflows/release.yml").read_text(encoding="utf-8"))["jobs"]


def job_that_runs(text):
    [name] = [name for name, job in JOBS.items() if any(text in step.get("run", "") for step in job["steps"])]
    return name


def awaited_by(name):
    needs = JOBS[name].get("needs", [])
    direct = {needs} if isinstance(needs, str) else set(needs)
    return direct.union(*map(awaited_by, direct))


def test_the_installer_is_built_only_after_the_tests():
    assert job_that_runs("pytest") in awaited_by(job_that_runs("tools.windows_installer"))


def test_it_is_attached_to_the_release_only_after_it_was_installed_and_checked_on_windows():
    checking, publishing = job_that_runs("doctor excel"), job_that_runs("gh release upload")
    assert checking == job_that_runs("/S /D=") and JOBS[checking]["runs-on"].startswith("windows")
    assert {checking, job_that_runs("pytest")} <= awaited_by(publishing)
    assert [name for name, job in JOBS.items() if "permissions" in job] == [publishing]
