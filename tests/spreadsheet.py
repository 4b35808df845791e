"""Works out a sheet's formulas, as far as the cash-flow sheet needs, from their text alone."""

import re
from functools import cache

import numpy as np
from scipy.optimize import brentq


def _irr(flows, _guess):
    bracket = (0, 50) if sum(flows) > 0 else (-0.9, 0)
    return brentq(lambda rate: sum(flow / (1 + rate) ** place for place, flow in enumerate(flows)), *bracket)


def _if_error(value, otherwise):
    try:
        return value()
    except ValueError:
        return otherwise()


def _eager(function):
    return lambda *arguments: function(*(argument() for argument in arguments))


_FUNCTIONS = {
    "IF": lambda condition, then, otherwise: then() if condition() else otherwise(),
    "IFERROR": _if_error,
    "SUM": _eager(np.sum),
    "SUMPRODUCT": _eager(lambda *ranges: np.prod(ranges, axis=0).sum()),
    "MAX": _eager(lambda *figures: np.hstack(figures).max()),
    "AND": _eager(lambda *conditions: all(conditions)),
    "OR": _eager(lambda *conditions: any(conditions)),
    "MOD": _eager(np.mod),
    "ROUND": _eager(round),
    "SIGN": _eager(np.sign),
    "IRR": _eager(_irr),
}
_TOKEN = re.compile(r'"[^"]*"|[A-Z]+\(|[A-Z]+\d+(?::[A-Z]+\d+)?|[<>]=|.')
_SIGNS = {"=": "==", "^": "**", ",": ",lambda:"}


def evaluator(sheet):
    """For a sheet of openpyxl, a function from a cell's address to its value."""

    def as_python(token):
        if token[0].isupper():
            return f"{token}lambda:" if token.endswith("(") else f"{'cells' if ':' in token else 'cell'}({token!r})"
        return _SIGNS.get(token, token)

    def cells(address):
        return np.array([cell(each.coordinate) for row in sheet[address] for each in row], float)

    @cache
    def cell(address):
        if sheet[address].data_type != "f":
            return sheet[address].value or 0
        python = "".join(map(as_python, _TOKEN.findall(sheet[address].value[1:].replace("$", ""))))
        return eval(python, {**_FUNCTIONS, "cell": cell, "cells": cells})

    return cell
