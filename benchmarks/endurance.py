"""The memory of the server and of the page over 20 runs and 500 steps of the timeline.

Run it as `python -m benchmarks.endurance`, with the extra "bench".
"""

import psutil
from playwright.sync_api import expect

from benchmarks.page import launched
from tests.viewer.browser.driver import Screen

RUNS, STEPS = 20, 25


def _megabytes(screen: Screen) -> str:
    tools = screen.page.context.new_cdp_session(screen.page)
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")
    server, page = (
        psutil.Process(screen.server.process.pid).memory_info().rss,
        heap["usedSize"] + heap["backingStorageSize"],
    )
    return f"{server / 2**20:,.0f} MB | {page / 2**20:,.0f} MB"


def main() -> None:
    expect.set_options(timeout=120_000)
    print("| After | Server | Page |\n|---|--:|--:|")
    with launched("view", "gold", "--set", "schedule.effort=0.02") as (screen, _):
        screen.wait_for_plan()
        screen.unfold("Slopes")
        for run in range(1, RUNS + 1):
            screen.fill("Wall angle", 40 + run % 5)
            expect(screen[".hw-caption"]).to_contain_text("Pit at")
            screen.button("Run").click()
            expect(screen[".hw-caption"]).to_have_text("Period 12 of 12")
            screen.button("Run").wait_for()
            for step in range(1, STEPS + 1):
                screen.page.keyboard.press("ArrowLeft" if (step - 1) % 24 < 12 else "ArrowRight")
                expect(screen[".hw-caption"]).to_have_text(f"Period {abs(12 - step % 24)} of 12")
            if run % 5 == 0:
                print(f"| {run} runs, {run * STEPS} steps | {_megabytes(screen)} |", flush=True)


if __name__ == "__main__":
    main()
