"""The text that the page shows, to expect it or to read numbers from it."""

import re

import engine
from viewer.wording import headline


def numbers(text):
    return [float(number.replace(",", "")) for number in re.findall(r"-?\d[\d,]*\.?\d*", text)]


def npv_text(project):
    return headline(engine.plan(project))
