"""The report as a reader uses it."""

import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
STRAGGLER = ("audit", "examples/straggler", "--stepsize", "0.01")
HOSTILE = [
    "</script><script>alert(1)</script>",
    '"><img src=x onerror=alert(2)>',
    "<!--<script>&amp;",
    "=1+1\u202e\u001b[2J",
    "W" * 1000,
]


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def shown_times(page):
    return [float(label) for label in page.locator("#lanes .tick:not(.aside)").all_text_contents()]


def places(data):
    """The places that the page links to, in its order."""
    claims = []
    for claim in data["claims"]:
        claims += [claim, claim["sharp"]] if claim["form"] == "repaired" and claim["sharp"] else [claim]
    tightest = [claim["tightest"] for claim in claims if claim["tightest"]]
    return [place for place in data["findings"] + tightest if place["line"]]


def check_verdicts(page, data):
    """Each claim is in the table once, with its verdicts or in a line of those that do not apply."""
    for printed, repaired in zip(data["claims"][::2], data["claims"][1::2], strict=True):
        name = page.get_by_text(re.compile(rf"(^|\s){printed['id']}(,|\s|$)"))
        row = page.locator("#claims tr:not(.opened)", has=name)
        verdicts = [one["verdict"] for one in (printed, repaired, repaired["sharp"]) if one]
        shown = row.locator(".badge").all_inner_texts()
        assert shown == verdicts or set(verdicts) == set(shown) == {"not-applicable"}


def check_jumps(page, data):
    links = page.locator("a.jump").all()
    assert len(links) == len(places(data)) > 0
    for link, place in zip(links, places(data), strict=True):
        link.dispatch_event("click")
        assert page.inner_text("#selection").endswith(f"{Path(place['file']).name}:{place['line']}")
        x, y = middle(page.locator("#selected .ring"))
        assert 120 < x < 1280 and 0 < y < 900


def write_ring(path, names, rounds, **values):
    """A synchronous ring, in which one message halfway never arrives."""
    events = []
    for k in range(rounds):
        for i, name in enumerate(names):
            peer = names[(i + 1) % len(names)]
            events.append({"time": k, "node": name, "event": "update", **values})
            events.append({"time": k, "node": name, "event": "send", "peer": peer, "id": k})
            if (k, i) != (rounds // 2, 0):
                events.append({"time": k + 0.5, "node": peer, "event": "recv", "peer": name, "id": k})
    path.write_text("".join(json.dumps(event) + "\n" for event in events))
    return path


def test_it_opens_with_the_outcome_then_findings_diagram_plots_and_claims(report, visit):
    folder, data = report(*STRAGGLER)
    page = visit(folder)
    assert page.inner_text("h1") == data["summary"]["headline"]
    sections = [section.get_attribute("id") for section in page.locator("section").all()]
    assert sections[:4] == ["findings", "diagram", "plots", "claims"]
    for card, finding in zip(page.locator(".finding").all_inner_texts(), data["findings"], strict=True):
        assert finding["kind"] in card and all(line in card for line in finding["message"].splitlines())
    check_verdicts(page, data)
    assert page.locator("figure svg").count() == len(list(folder.glob("*.svg"))) > 0


def test_each_finding_has_its_events_beside_it(report, visit):
    folder, data = report(*STRAGGLER)
    page = visit(folder)
    for card, finding in zip(page.locator(".finding").all(), data["findings"], strict=True):
        assert card.locator(".excerpt g:has(.ring) .line").text_content() == str(finding["line"])
        assert 2 <= card.locator(".excerpt g").count() <= 14
        words, picture = card.locator("h3").bounding_box(), card.locator(".excerpt").bounding_box()
        assert picture["x"] >= words["x"] + words["width"] and abs(picture["y"] - words["y"]) < 20
        line = (ROOT / finding["file"]).read_text().splitlines()[finding["line"] - 1]
        assert line[:200] in card.locator(".quoted pre").text_content()


def test_a_row_of_the_claims_opens_on_typeset_formulas(report, visit):
    page = visit(report("audit", "examples/uneven-ring")[0])
    assert page.locator("#claims table").bounding_box()["height"] < 450
    assert page.locator("#claims math:visible").count() == 0
    row = page.locator(".statement", has_text="weight-floor")
    row.click(position={"x": 700, "y": 10})
    power = page.locator(".formula msup:visible").first
    base, exponent = (part.bounding_box() for part in power.locator("> *").all())
    assert exponent["y"] + exponent["height"] < base["y"] + base["height"] - 2
    assert page.locator(".opened:visible").count() == 1


@pytest.mark.parametrize(
    "log", ["uneven-ring", "naive-ring", "lockstep", "weighted.csv", "counter-spread.jsonl"]
)
def test_each_place_of_a_recorded_run_can_be_reached(report, visit, log):
    folder, data = report("audit", f"examples/{log}")
    page = visit(folder)
    assert page.inner_text("#extent").startswith("All ")
    check_jumps(page, data)


def test_hovering_shows_what_the_log_line_says(report, visit):
    page = visit(report(*STRAGGLER)[0])
    page.locator(".finding a.jump").first.click()
    page.mouse.move(*middle(page.locator("#lanes .update").nth(3)))
    tooltip = page.inner_text("#tooltip")
    file, line = tooltip.splitlines()[-1].split(":")
    text = (ROOT / file).read_text().splitlines()[int(line) - 1]
    assert text[:200] in tooltip
    logged = json.loads(text)
    assert tooltip.startswith(f"node {logged['node']}: update")
    assert float(re.search(r"\ny = (.+)", tooltip)[1]) == pytest.approx(logged["y"], rel=1e-6)
    z = re.search(r"\nz = \((.+)\)", tooltip)[1].split(",")
    assert [float(entry) for entry in z] == pytest.approx(logged["z"], rel=1e-6)
    page.mouse.down()
    page.mouse.up()
    assert page.inner_text("#selection") == tooltip
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#selection").endswith(f"{file}:{int(line) + 1}")
    page.mouse.move(5, 5)
    assert page.is_hidden("#tooltip")


def test_zooming_and_panning(report, visit):
    folder, data = report(*STRAGGLER)
    page = visit(folder, "#place-0")
    page.click("#fit")
    assert page.locator("#lanes .update").count() == data["observed"]["updates"]
    whole = shown_times(page)
    x, y = middle(page.locator("#lanes"))
    page.mouse.move(x, y)
    page.mouse.wheel(0, -600)
    page.locator("#lanes .update").nth(data["observed"]["updates"] // 2).wait_for(state="detached")
    close = shown_times(page)
    assert whole[0] < close[0] and close[-1] < whole[-1]
    page.mouse.down()
    page.mouse.move(x - 400, y, steps=3)
    page.mouse.up()
    assert shown_times(page)[0] > close[0]
    before = page.locator("#lanes .update").count()
    page.click("#zoom-out")
    assert page.locator("#lanes .update").count() > before
    page.click("#zoom-in")
    assert page.locator("#lanes .update").count() <= before + 3
    page.focus("#lanes")
    for _ in range(40):
        page.keyboard.press("+")
    assert len(set(shown_times(page))) > 2


def test_dark_mode_reaches_the_plots(report, visit):
    page = visit(report(*STRAGGLER)[0])

    def brightness(selector, style):
        colour = page.locator(selector).first.evaluate(f"element => getComputedStyle(element).{style}")
        return int(re.search(r"\d+", colour)[0])

    for scheme, sign in [("light", 1), ("dark", -1)]:
        page.emulate_media(color_scheme=scheme)
        assert sign * (brightness("body", "backgroundColor") - brightness("h1", "color")) > 180
        assert sign * (brightness("figure rect", "fill") - brightness("figure text", "fill")) > 180


def test_a_long_log_keeps_an_overview_and_windows(asyspa, report, visit, tmp_path):
    log = tmp_path / "long.jsonl"
    asyspa(
        "simulate", "--nodes", 6, "--beta", 0.6, "--updates", 30_000, "--fault", "lost-message", "--log", log
    )
    folder, data = report("audit", log)
    page = visit(folder)
    assert page.inner_text("#selection").startswith("lost-message")
    assert page.locator("#overview .held").count() > 1
    check_jumps(page, data)
    page.select_option("#stops", "start")
    early = shown_times(page)
    box = page.locator("#overview").bounding_box()
    page.locator("#overview").click(position={"x": box["width"] - 13, "y": 30})
    assert shown_times(page)[0] > 10 * early[-1]


def test_names_stay_text(report, visit, tmp_path):
    folder, data = report("audit", write_ring(tmp_path / "<b>&.jsonl", HOSTILE, 40))
    page = visit(folder)
    assert page.locator("script").count() == 2 and page.locator("img, b").count() == 0
    lanes = page.locator("#lanes .name title").all_text_contents()
    assert set(HOSTILE[:3]) < set(lanes) and "=1+1\\u{202e}\\u{1b}[2J" in lanes
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    check_jumps(page, data)


def test_a_thousand_nodes_with_long_names(report, visit, tmp_path):
    names = [f"{'<' * 300}{i}" for i in range(1000)]
    folder, data = report("audit", write_ring(tmp_path / "wide.jsonl", names, 12))
    page = visit(folder)
    assert "of 1,000 nodes" in page.inner_text("#extent")
    check_jumps(page, data)


def test_long_vectors_are_cut_short(report, visit, tmp_path):
    folder, _ = report("audit", write_ring(tmp_path / "deep.jsonl", ["a", "b"], 8, z=[0.25] * 100_000))
    page = visit(folder)
    page.locator("#lanes .update").first.hover(force=True)
    assert "z = (0.25, 0.25, 0.25, 0.25, …)" in page.inner_text("#tooltip")


def test_a_run_of_the_method_has_claims_and_plots_but_no_diagram(report, visit):
    folder, data = report("gsm", "--steps", 2000)
    page = visit(folder)
    check_verdicts(page, data)
    assert page.locator("figure svg").count() > 0 and page.locator("#diagram, script").count() == 0
