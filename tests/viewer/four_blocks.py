"""Four blocks of 1,000 t on one bench, so that each value can be worked out by hand."""

HOSTILE = "{{ 6 * 7 }} <b>fresh"
"""A rock's name, which the page must show as it is."""

_MODEL = f"""x,y,z,tonnes,rock,class,zone,cu,hard,share
5,5,5,1000,Oxide,Measured,1,0.5,10.5,0.01
15,5,5,1000,oxide,Indicated,1,1.0,12.5,0.02
25,5,5,1000,{HOSTILE},Indicated,1,1.5,16.5,0.03
35,5,5,1000,{HOSTILE},Inferred,2,2.0,20.5,0.04
"""
_PROJECT = """# Kept by the planner.
format = 1

[model]
file = "four.csv"
tonnes = "tonnes"
block_size = [10, 10, 10]

[slopes]
angle = 45

[economics]
mining_cost = 2

[products.cu]
column = "cu"
unit = "%"
price = 10_000
per = "t"

[processes.mill]
cost = 10
recovery = { cu = 0.8 }

[schedule]
method = "pushbacks"
periods = 3
discount_rate = 0
"""


def write(folder):
    """The blocks hold 5, 10, 15 and 20 t of copper, and are worth 28,000, 68,000, 108,000 and 148,000."""
    (folder / "four.csv").write_text(_MODEL, "utf-8")
    (folder / "four.toml").write_text(_PROJECT, "utf-8")
    return folder / "four.toml"
