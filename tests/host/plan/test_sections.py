"""The sections, fuses and lost volts, worked out again node by node."""

import json
import random
import re
from collections import Counter
from typing import NamedTuple

import pytest

from f5led import SMD_5MA, YF923_F5
from f5led.host.plan import plan
from support import ROOT
from support.command import f5led, refusal

OHM_PER_M = {26: 0.134, 24: 0.0842, 22: 0.053, 20: 0.0333}
OHM_PER_M |= {18: 0.021, 16: 0.0132, 14: 0.00829, 12: 0.00521}
LARGEST_FUSE_A = {26: 1, 24: 2, 22: 3, 20: 5, 18: 7.5, 16: 10, 14: 15, 12: 20}
FUSES_A = (1, 2, 3, 4, 5, 7.5, 10, 15, 20)
# Milliamps at white, and the lowest and highest supply.
LEDS = {"YF923-F5": (37, 4.5, 5.5), "WS2812D-F5": (46, 3.7, 5.3), "SMD-5mA": (16, 3.0, 5.4)}
LEDS |= {"WS2812B": (61, 3.5, 5.3), "APA106": (61, 4.5, 5.5)}
# The supply, and the milliamps through RD.
RD_MA = {5: 0.7, 6: 8, 9: 8.1, 12: 6.8, 15: 6.6, 18: 6.4, 24: 6.3}
REASONS = {"fuse": "too much for a", "chip": "lowest supply", "outputs": "chip's LEDs"}
REASONS["tenth"] = "over 10%"


def prose(out):
    return " ".join(out.split())


class Job(NamedTuple):
    chip: str
    n: int
    supply_v: float
    leds: int
    wire_awg: int
    spacing_cm: float
    lead_m: float

    @classmethod
    def drawn(cls, dice):
        chip = dice.choice([*LEDS, *["YX1903B"] * 3])
        if chip in LEDS:
            supply_v, leds = round(dice.uniform(*LEDS[chip][1:]), 1), 1
        else:
            supply_v = dice.choice(list(RD_MA))
            most_leds = int((supply_v - 0.9) / 3.2)
            leds = dice.choice([most_leds, dice.randint(1, most_leds)])
        n = int(2 ** dice.uniform(0, 10))
        spacing_cm, lead_m = (round(10 ** dice.uniform(*span), 2) for span in ((0, 2.3), (-1, 2)))
        return cls(chip, n, supply_v, leds, dice.choice(list(OHM_PER_M)), spacing_cm, lead_m)

    def printed(self):
        flags = ("--chip", "-n", "--supply", "--leds", "--wire", "--spacing", "--lead")
        return prose(f5led("plan", *(word for pair in zip(flags, self) for word in pair)).out)

    @property
    def pixel_a(self):
        return (LEDS[self.chip][0] if self.chip in LEDS else 51 + RD_MA[self.supply_v]) / 1000

    def far_end_v(self, pixels):
        """Walk along the two wires, and leave each pixel its current."""
        plus_v, ground_v, amps = self.supply_v, 0, pixels * self.pixel_a
        for metres in [self.lead_m] + [self.spacing_cm / 100] * (pixels - 1):
            plus_v -= amps * metres * OHM_PER_M[self.wire_awg]
            ground_v += amps * metres * OHM_PER_M[self.wire_awg]
            amps -= self.pixel_a
        return plus_v - ground_v

    def faults(self, pixels, circuit):
        """Name each rule that a section of this length breaks."""
        volts = self.far_end_v(pixels) + 1e-9
        broken = {
            "fuse": pixels * self.pixel_a > 0.8 * LARGEST_FUSE_A[self.wire_awg] + 1e-9,
            "tenth": volts < 0.9 * self.supply_v,
        }
        if circuit:
            rows = zip((2.2, 3.2, 3.2), circuit.rgb_ohm)
            left_v = min(volts - self.leds * led_v - 0.017 * ohm for led_v, ohm in rows)
            broken["outputs"] = left_v < 0.9
            broken["chip"] = volts - 0.0007 * circuit.rd_ohm < 3
        else:
            broken["chip"] = volts < LEDS[self.chip][1]
        return [rule for rule, is_broken in broken.items() if is_broken]


def most_pixels(text, n):
    """Read from the command's text how long a section may be."""
    stated = re.search(r"at most (\d+) pixel", text)
    return 0 if "No section can work" in text else int(stated[1]) if stated else n


@pytest.mark.parametrize("count", [300, pytest.param(5000, marks=pytest.mark.thorough)])
def test_random_chains_get_the_fewest_sections_that_keep_every_rule(count):
    dice, seen = random.Random(count), Counter()
    for job in (Job.drawn(dice) for _ in range(count)):
        result = plan(**job._asdict())
        sections, longest = result.sections, result.section_pixels
        if job.faults(1, result.circuit):
            assert (sections, longest, result.fuse_a, result.drop_v) == (None,) * 4, job
            seen["none"] += 1
            continue
        assert not job.faults(longest, result.circuit), job
        assert sections * (longest - 1) < job.n <= sections * longest, job
        if sections > 1:
            faults = job.faults(-(-job.n // (sections - 1)), result.circuit)
            assert faults, job
            seen.update(faults)
        assert result.drop_v == pytest.approx(job.supply_v - job.far_end_v(longest), abs=0.0051)
        assert result.fuse_a == min(a for a in FUSES_A if longest * job.pixel_a <= 0.8 * a + 1e-9)
    assert set(seen) == {"none", *REASONS}


@pytest.mark.parametrize("count", [5, pytest.param(100, marks=pytest.mark.thorough)])
def test_the_text_names_the_limit_and_each_of_its_cures_helps(count):
    dice = random.Random(count)
    for job in (Job.drawn(dice)._replace(n=1100) for _ in range(count)):
        text, circuit = job.printed(), plan(**job._asdict()).circuit
        most = most_pixels(text, job.n)
        assert not (most and job.faults(most, circuit)), job
        (named,) = (rule for rule, words in REASONS.items() if words in text)
        assert named in job.faults(most + 1, circuit), job
        cures = {
            f"(--wire {job.wire_awg - 2})": {"wire_awg": job.wire_awg - 2},
            "shorter wires": {"lead_m": 0, "spacing_cm": 0.1},
            "a shorter lead": {"lead_m": 0},
            "a supply beside each section (--lead 1)": {"lead_m": 0},
            "fewer LEDs": {"leds": job.leds - 1},
            "a 5 V supply": {"supply_v": 5},
        }
        offered = [change for words, change in cures.items() if words in text]
        assert offered or (named, job.wire_awg) == ("fuse", 12), job
        for change in offered:
            # A small step may not be worth a whole pixel, but it must never cost one.
            assert most_pixels(job._replace(**change).printed(), job.n) >= most, (job, change)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    # The volts are ngspice's.
    [
        ("--chip yx1903b -n 600 --supply 24 --leds 6", [15, 40, 3, 0.72]),
        ("--chip yf923 -n 300", [8, 38, 2, 0.42]),
        ("--chip yx1903b -n 33 --supply 12 --leds 3", [1, 33, 3, 0.53]),
    ],
)
def test_three_known_chains(arguments, expected):
    result = json.loads(f5led("plan", "--json", *arguments.split()).out)
    found = [result[field] for field in ("sections", "section_pixels", "fuse_a", "drop_v")]
    assert found == expected


def test_a_fuse_may_be_loaded_to_exactly_four_fifths():
    assert [plan(SMD_5MA, n, spacing_cm=1).fuse_a for n in (50, 51)] == [1, 2]


def test_the_text_lists_what_to_buy_and_what_it_assumed():
    out = f5led("plan", "-n", 299, "--wire", "22AWG", "--spacing", "9,5 cm", "--lead", "1.2m").out
    rows = dict(row for line in out.splitlines() if len(row := re.split("  +", line.strip())) == 2)
    assert rows["Sections"] == "3 of 38 pixels, and 5 of 37"
    assert rows["Fuses"].startswith("8 of 2 A") and rows["Or, for each section"] == "5 V, 2 A"
    assert rows["Power wire"].startswith("22 AWG: 38 m")  # 8 x 1.2 m + 298 x 9.5 cm
    assert rows["Lost at the far end"] == "0.44 V"
    assert re.search(r"22 AWG copper.* 9.5 cm between.* 1.2 m from.* is a guide", prose(out))


def test_a_few_leds_get_one_fuse_and_no_advice():
    out = f5led("plan", "-n", 8).out
    assert re.search("Fuse +1 A", out) and not re.search("Sections|at most|thicker", out)


def test_where_no_section_can_work_it_says_so_and_gives_the_rest():
    status, out, _ = f5led("plan", "--supply", 4.5)
    assert status == 0 and "No section can work" in out and "use a 5 V supply." in prose(out)
    assert "4.5 V, 1.5 A" in out and "fps" in out and "Fuse" not in out


def test_a_chip_that_draws_nothing_or_more_than_any_fuse_is_still_planned():
    assert plan(YF923_F5.replace(current_ma=0, idle_ma=0), 65535).sections == 1
    assert plan(YF923_F5.replace(current_ma=10_000), 5, wire_awg=12).sections is None


@pytest.mark.parametrize(
    ("argument", "reason"),
    [
        ("--wire=23", "one of 26, 24, 22, 20, 18, 16, 14, 12"),
        ("--wire=0.5", "in AWG"),
        ("--wire=thick", "such as 22"),
        ("--spacing=0", "in centimetres"),
        ("--spacing=nan", "in centimetres"),
        ("--spacing=10mm", "such as 10 or 10cm"),
        ("--lead=-1", "in metres"),
        ("--lead=inf", "in metres"),
        ("--lead=50cm", "such as 1.5 or 1.5m"),
    ],
)
def test_a_gauge_or_a_length_that_is_none_is_refused(argument, reason):
    assert reason in refusal("plan", argument)


@pytest.mark.parametrize("name", ["wire_awg", "spacing_cm", "lead_m"])
@pytest.mark.parametrize("value", [None, "22", [22]], ids=repr)
def test_so_is_one_that_is_no_number(name, value):
    with pytest.raises((TypeError, ValueError), match=f"must be .*, not {re.escape(repr(value))}"):
        plan(YF923_F5, 1, **{name: value})


def test_the_manuals_table_and_the_signs_fuse_are_the_plans():
    def row(heading):
        (cells,) = re.findall(rf"(?m)^{heading}  +(.*)", (ROOT / "docs/wiring.rst").read_text())
        return [float(cell) for cell in cells.split()]

    assert dict(zip(row("Gauge, AWG"), row("Ohms a metre, one wire"))) == OHM_PER_M
    assert dict(zip(row("Gauge, AWG"), row("Largest fuse, A"))) == LARGEST_FUSE_A
    (arguments,) = re.findall("command plan (.*)", (ROOT / "docs/sign.rst").read_text())
    sign = json.loads(f5led("plan", "--json", *arguments.split()).out)
    assert sign["sections"] == 1
    assert f">{sign['fuse_a']} A fuse<" in (ROOT / "docs/images/sign.svg").read_text()


@pytest.mark.parametrize("n", range(45, 130, 11))
def test_the_printed_rows_agree_with_each_other_for_unequal_sections(n):
    out = f5led("plan", "-n", n).out
    rows = dict(row for line in out.splitlines() if len(row := re.split("  +", line.strip())) == 2)
    counts = [(int(a), int(b)) for a, b in re.findall(r"(\d+) of (\d+)", rows["Sections"])]
    longest_a = counts[0][1] * 0.037  # a YF923-F5 draws 3 x 12 + 1 mA
    metres = sum(sections for sections, _ in counts) + (n - 1) / 10
    assert 0 <= int(rows["Power wire"].split()[2]) - metres < 1
    assert sum(sections * pixels for sections, pixels in counts) == n
    assert float(rows["Or, for each section"].split()[2]) >= 1.2 * longest_a
    fuses, fuse_a = re.match(r"(\d+) of (\S+) A", rows["Fuses"]).groups()
    assert (
        int(fuses) == sum(sections for sections, _ in counts) and 0.8 * float(fuse_a) >= longest_a
    )
