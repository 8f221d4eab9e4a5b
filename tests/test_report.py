"""The report, in a real browser."""

import os
import shutil

import pytest
from helpers import SMALL, assess, configure, read_rows, windlife
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from windlife.config import Config

NAME = "=1+1 </title><script>document.title='run'</script> <b>$x$ & {{ 7*7 }}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "<i>é"
    configure(
        folder,
        design=SMALL | {"operating": 30, "idling": 30},
        site="s.yaml",
        steel={"rare_runs": 8, "years": 3},
    )
    site = Config().site_path.read_text().replace("name: fino3-like", f'name: "{NAME}"')
    (folder / "s.yaml").write_text("# Warning: the fit is <u>poor</u>\n" + site)
    done = windlife("stage", "report", assess(folder, "steel"))
    assert done.code == 0, done.err
    return folder


@pytest.fixture(scope="module")
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in (
        "headless",
        "disable-gpu",
        "disable-background-networking",
        "disable-component-update",
    ):
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, Service(driver)) as chrome:
        yield chrome


def test_each_figure_is_saved_beside_its_data_and_text_is_no_formula(folder):
    for figure in (folder / "results").rglob("*.png"):
        assert figure.with_name(f"{figure.stem.split('-')[0]}.csv").is_file()
    assert read_rows(folder / "results/lifetime.csv")[0]["site"] == f"'{NAME}"


@pytest.mark.parametrize("width", [1300, 360])
def test_the_page_alone_shows_the_answer_first_and_keeps_text_as_text(
    folder, browser, tmp_path, width
):
    browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride",
        {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False},
    )
    browser.get(shutil.copy(folder / "results/report.html", tmp_path / "alone.html").as_uri())
    ask = browser.execute_script
    assert browser.title == "Fatigue assessment: <i>é"
    assert NAME in ask("return document.querySelector('header').innerText")
    assert (
        ask("return document.querySelectorAll('script, i, u, link, [src]:not([src^=data])').length")
        == 0
    )
    assert ask(
        "return [...document.images].filter(image => image.naturalWidth > 500).length"
    ) == len(list((folder / "results").rglob("*.png")))
    assert ask("return document.documentElement.scrollWidth") <= width
    answer = ask("return document.querySelector('section').innerText")
    assert (
        f"{float(read_rows(folder / 'results/studies/steel.csv')[0]['years_left']):,.1f} years"
        in answer
    )
    assert "the fit is <u>poor</u>" in answer
    for row in read_rows(folder / "results/lifetime.csv"):
        assert all(warning in answer for warning in row["warnings"].split("; "))
        assert f"{float(row['high']):,.0f}" in answer or float(row["high"]) < 1000
