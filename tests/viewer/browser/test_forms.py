from playwright.sync_api import expect

from engine.model.settings import KEYS
from engine.scheduling.methods import METHODS

TOOLTIP = """box => {
    box.scrollIntoView({block: "center"});
    const {left, top, width, height} = box.getBoundingClientRect();
    return document.elementFromPoint(left + width / 2, top + height / 2).closest("[title]").title;
}"""


def box(screen, label):
    return screen[".hw-form .v-input"].filter(has=screen.page.get_by_text(label, exact=True))


def test_fields_have_tooltips_and_an_ignored_rule_stays_until_it_is_cleared(screen):
    screen.unfold("Schedule")
    assert box(screen, "Benches a period").evaluate(TOOLTIP) == KEYS["schedule.max_benches"].plain_description
    on_the_method = f"{KEYS['schedule.method'].plain_description} Bench by bench: {METHODS['pushbacks'].description}"
    assert box(screen, "Method").evaluate(TOOLTIP) == on_the_method
    screen.fill("Benches a period", 2)
    screen.choose("Method", "Two-stage (2017)")
    expect(box(screen, "Solver")).to_be_visible()
    expect(box(screen, "Bench lead")).to_have_count(0)
    expect(box(screen, "Benches a period").locator("input")).to_have_value("2")
    screen.save("ignored-rule")
    screen.fill("Benches a period", "")
    expect(box(screen, "Benches a period")).to_have_count(0)
