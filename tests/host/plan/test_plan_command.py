"""``f5led plan``: every row and every figure that it prints."""

import json
import math
import random
import re
from collections import Counter
from dataclasses import asdict, astuple, replace

import pytest

import f5led as package
from f5led import F5LED, YX1903B
from f5led.host.plan import plan
from f5led.sim import Chain
from support import ROOT, THOROUGH
from support.command import f5led, refusal
from support.plan_model import LARGEST_FUSE_A, Job, Model, rd_for, supply_for
from support.wire import Bus

FLAGS = ("--chip", "-n", "--supply", "--leds", "--ambient", "--wire", "--spacing", "--lead")
# The 54 MHz ticks in a bit, for the chips whose windows a Pi 4's exact pins can meet.
PI_4_TICKS = {"YF923-F5": 48, "SMD-5mA": 66, "WS2812B": 66}


def printed(job, *more):
    status, out, err = f5led("plan", *map("{}={}".format, FLAGS, astuple(job)), *more)
    assert (status, err) == (0, "")
    return out


def counted(count, thing):
    return f"1 {thing}" if count == 1 else f"{count} {thing}s"


def cures(model):
    """Return the advice that can allow a longer section, each with a change that follows it."""
    job, limit = model.job, model.limit
    wire_matters = limit and job.supply_v > model.lowest_v
    length_matters = wire_matters and limit != "fuse"
    is_far = length_matters and job.lead_m > 1
    is_cramped = limit == "outputs" and min(model.circuit.output_v) < 2
    thicker = job.wire_awg - 2
    advice = [
        (wire_matters and thicker >= 12, f"thicker wire (--wire {thicker})", {"wire_awg": thicker}),
        (length_matters and model.lengths, "shorter wires", {"lead_m": 0, "spacing_cm": 0.1}),
        (length_matters and not model.lengths, "a shorter lead", {"lead_m": 0}),
        (
            is_far,
            "a supply beside each section (--lead 1)",
            {"lead_m": 1},
        ),
        (is_cramped and job.leds > 1, "fewer LEDs on each output", {"leds": job.leds - 1}),
        (limit == "chip" and job.supply_v < 5, "a 5 V supply", {"supply_v": 5}),
    ]
    return {words: change for applies, words, change in advice if applies}


def power_rows(model, result):
    job, lengths = model.job, model.lengths
    yield "All white", f"{result.max_current_ma:.0f} mA"
    yield "Power at white", f"{result.max_current_ma / 1000 * job.supply_v:.1f} W"
    if model.power_on_ma is None:
        yield "At power-on", "not stated: allow for white"
    else:
        yield "At power-on", f"{result.power_on_current_ma:.0f} mA"
    yield "Supply to buy", f"{job.supply_v:g} V, {supply_for(model.white_ma / 1000)} A"
    if len(lengths) == 1:
        yield "Fuse", f"{model.fuse_a} A, for the whole chain as one section"
    elif lengths:
        (longest, count), *shorter = Counter(lengths).items()
        others = "".join(f", and {count} with {length}" for length, count in shorter)
        millimetres = round(len(lengths) * job.lead_m * 1000 + (job.n - 1) * job.spacing_cm * 10)
        metres = math.ceil(millimetres / 1000)
        yield "Or, for each section", f"{job.supply_v:g} V, {supply_for(longest * model.pixel_a)} A"
        yield "Sections", f"{count} with {counted(longest, 'pixel')}{others}"
        yield "Fuses", f"{model.fuse_a} A, one in each section's + lead: {len(lengths)} in all"
        yield "Power wire", f"{job.wire_awg} AWG: {metres} m for +, and as much for ground"
    if lengths:
        yield "Lost at the far end", f"{result.drop_v:.2f} V"


def circuit_rows(supply_v, circuit):
    yield "Part", "Rating", "Left on the output"
    yield "RD", f"{circuit.rd_ohm} ohm", f"{circuit.rd_rating_w} W"
    for index, name in enumerate(["Red", "Green", "Blue"]):
        ohm, watts = circuit.rgb_ohm[index], circuit.rgb_rating_w[index]
        part = (f"{ohm} ohm", f"{watts} W") if ohm else ("none",)
        yield name, *part, f"{circuit.output_v[index]:.1f} V"
    yield "RDI", {12: "51 ohm", 24: "100 ohm"}.get(supply_v, "not stated")
    yield "RDO", {12: "150 ohm", 24: "300 ohm"}.get(supply_v, "not stated")
    yield "CD", "100 nF"
    yield "CS", "0.1 to 10 uF", f"{min(v for v in (10, 16, 25, 35) if v * 0.8 >= supply_v)} V"


def spi_fps(job, source_hz):
    """Return the rate of the transfer that F5LED really sends, on a Pi with that clock."""
    bus = Bus(lambda hz: source_hz // (2 * math.ceil(source_hz / (2 * hz))))
    F5LED(bus, job.n, chip=job.chip).show()
    transfer, hz = bus.transfers[-1]
    return hz / 8 / len(transfer)


def rate_rows(model, result):
    job = model.job
    yield "Frame rate, plain pin", f"up to {result.max_fps:.1f} fps"
    pin_s = job.n * 32 * 1.25e-6 + model.reset_s
    yield "Frame rate, plain pin of a Pi 1-4", f"about {1 / pin_s:.0f} fps"
    slowest = min(spi_fps(job, mhz * 1_000_000) for mhz in (200, 250, 400, 500))
    yield "Frame rate, SPI of a Pi", f"about {slowest:.0f} fps"
    yield "Frame rate, exact=True", f"up to {result.exact_fps:.1f} fps, on a Pico or a Pi 5"
    if job.chip in PI_4_TICKS:
        # A word holds four bytes, or only three if the last would otherwise hold just one.
        words = job.n if job.n % 4 == 3 else math.ceil(job.n * 3 / 4)
        frame_s = words * 32 * PI_4_TICKS[job.chip] / 54e6 + model.reset_s
        yield "Frame rate, exact=True on a Pi 4", f"up to {1 / frame_s:.1f} fps"


def phrases(model, result):
    """Yield, in order, the parts of the prose that depend on the job."""
    job, most = model.job, model.most_pixels
    yield f"{job.n} x {job.chip}"
    if model.limit:
        yield f"at most {counted(most, 'pixel')}." if most else "No section can work."
        yield {
            "fuse": f"a {LARGEST_FUSE_A[job.wire_awg]} A fuse, which is the largest for "
            f"{job.wire_awg} AWG",
            "tenth": "over 10% of the supply",
            "chip": f"under {model.lowest_v:.1f} V, the chip's lowest supply",
            "outputs": f"under {model.lowest_v:.1f} V, too little for the chip's LEDs",
        }[model.limit]
    if cures(model):
        yield f"To allow more, use {', or '.join(cures(model))}."
    yield f"{job.wire_awg} AWG copper wire (--wire), {job.spacing_cm:g} cm between pixels"
    yield f"{job.lead_m:g} m from the supply (--lead). It is a guide"
    if job.chip in ("SMD-5mA", "WS2812B"):
        yield "On a ready-made strip"
    if job.chip == "APA106":
        yield "4.5 to 5.5 V is assumed"
    if job.chip in ("APA106", "WS2812B"):
        yield "20 mA for each colour is assumed"
    if circuit := result.circuit:
        yield f"with {counted(job.leds, 'LED')} on each output"
        yield f"{counted(job.n, 'chip')}, {job.n} of each part"
        yield f"{counted(job.n * job.leds, 'LED')} of each colour"
        if job.supply_v not in (12, 24):
            yield "51 and 150 ohm at 12 V, and 100 and 300 ohm at 24 V"
        yield f"{circuit.heat_w:.2f} W of heat, out of the {circuit.heat_limit_w:.2f} W"
        if model.idle_ma > 0.7:
            yield f"Each RD draws {model.idle_ma:g} mA"
            yield f"F5LED this chip: chip=f5led.YX1903B.replace(idle_ma={model.idle_ma:g})"
    else:
        yield "1 mA for each pixel is assumed"
    yield f"draw for {1000 / result.exact_fps:.1f} ms"


def traits(model):
    """Return the cases that a job stands for."""
    job, lengths = model.job, model.lengths
    return {
        (job.chip, job.n % 4 == 3),
        (model.limit, min(model.most_pixels, 2)),
        (model.limit, "thickest", job.wire_awg == 12),
        (model.limit, "lead", job.lead_m == 1, job.lead_m > 1),
        (model.limit, "supply", job.supply_v == model.lowest_v, job.supply_v < 5),
        (model.limit, model.circuit and (job.leds > 1, min(model.circuit.output_v) < 2)),
        (model.limit == "fuse", model.fuse_a == LARGEST_FUSE_A[job.wire_awg]),
        ("sections", min(len(lengths), 3), len(set(lengths)), lengths[:1] == [1]),
        ("supplies", len({supply_for(length * model.pixel_a) for length in set(lengths)})),
        ("circuit", model.circuit and (job.supply_v in (12, 24), job.supply_v > 5, job.n == 1)),
    }


def varied_jobs():
    """Return those of many random jobs that show a case which none before them did."""
    dice, seen, jobs = random.Random(1), set(), []
    for number in range(1000):
        model = Model(Job.drawn(dice))
        if traits(model) - seen or (THOROUGH and number < 150):
            seen |= traits(model)
            jobs.append(model.job)
    return jobs


def assert_prints_the_models(job):
    model, result = Model(job), plan(**asdict(job))
    lines = [tuple(re.split("  +", line.strip())) for line in printed(job).splitlines()]
    circuit = circuit_rows(job.supply_v, result.circuit) if model.circuit else []
    rows = [*power_rows(model, result), *circuit, *rate_rows(model, result)]
    assert [line for line in lines if len(line) > 1] == rows, job

    prose, between = " ".join(line[0] for line in lines if len(line) == 1 and line[0]), ""
    for phrase in phrases(model, result):
        before, found, prose = prose.partition(phrase)
        assert found, (job, phrase, before)
        between += before
    assert not re.search(r"\b\d|assumed|allow more|section can", between + prose), job

    for change in cures(model).values():
        # A small step may not be worth a whole pixel, but it must never cost one.
        assert Model(replace(job, **change)).most_pixels >= model.most_pixels, (job, change)


def test_varied_jobs_get_the_models_rows_and_no_figure_that_it_lacks():
    for job in varied_jobs():
        assert_prints_the_models(job)


@pytest.mark.parametrize(("n", "spacing_cm", "lead_m"), [(51, 10, 1), (52, 10, 1), (93, 7.5, 2.7)])
def test_the_wire_to_buy_is_rounded_up_only_if_it_is_not_whole_metres(n, spacing_cm, lead_m):
    assert_prints_the_models(Job("YF923-F5", n, spacing_cm=spacing_cm, lead_m=lead_m))


@pytest.mark.parametrize("supply_v", [8, 8.1, 12.8, 20, 20.1])
def test_the_capacitor_may_take_exactly_four_fifths_of_its_rating(supply_v):
    assert_prints_the_models(Job("YX1903B", 2, supply_v))


@pytest.mark.parametrize(
    "job",
    [Job("YX1903B", 600, 24, 6, 100, 18, 7.5, 2), Job("WS2812B", 90), Job("YF923-F5", 9, 4.5)],
)
def test_the_json_has_the_plans_fields_with_the_circuits_in_its_place(job):
    fields = asdict(plan(**asdict(job)))
    fields.update(fields.pop("circuit") or {})
    assert json.loads(printed(job, "--json")) == json.loads(json.dumps(fields))


@pytest.mark.parametrize(
    ("typed", "job"),
    [
        ([], Job("YF923-F5", 30)),
        (["--chip=yx1903b", "--ambient=95 \u00b0C"], Job("YX1903B", 30, ambient_c=95)),
        (["--chip=yx1903b", "--ambient=99c", "--supply=12V"], Job("YX1903B", 30, 12, 1, 99)),
        (["--chip=yx1903b", "--supply=12,5 volts"], Job("YX1903B", 30, 12.5)),
        (["--supply=5 VDC", "--wire=18AWG"], Job("YF923-F5", 30, wire_awg=18)),
        (["--spacing= 9,5 cm ", "--lead=1.2m"], Job("YF923-F5", 30, spacing_cm=9.5, lead_m=1.2)),
    ],
)
def test_a_figure_may_be_left_out_or_have_a_unit_or_a_decimal_comma(typed, job):
    assert json.loads(f5led("plan", "--json", *typed).out) == json.loads(printed(job, "--json"))


def test_without_a_chip_it_names_the_one_that_draws_most_of_those_that_look_alike():
    most = max(["YF923-F5", "WS2812D-F5", "APA106"], key=lambda chip: plan(chip, 30).max_current_ma)
    assert f"--chip {most.lower()}" in " ".join(f5led("plan").out.split())
    assert "--chip" not in f5led("plan", "--chip", "yf923").out


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("--chip yx1903b --supply 12 --leds 4", "use at most 3"),
        ("--chip yx1903b --supply nan", "5 to 24"),
        ("--chip yx1903b --leds 0", "leds"),
        ("--chip smd --leds 2", "for the YX1903B"),
        ("--wire=23", "one of 26, 24, 22, 20, 18, 16, 14, 12"),
        ("--wire=0.5", 'see "Wiring and power"'),
        ("--wire=thick", "such as 22"),
        ("--spacing=0", "in centimetres"),
        ("--spacing=10mm", "such as 10 or 10cm"),
        ("--lead=inf", "in metres"),
        ("--lead=50cm", "such as 1.5 or 1.5m"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(arguments, reason):
    assert reason in refusal("plan", *arguments.split())


@pytest.mark.parametrize(("supply_v", "leds"), [(13.8, 3), (24, 6)])
def test_the_printed_chip_keeps_the_true_current_under_the_limit(supply_v, leds):
    (pasted,) = re.findall(r"(?m)^ +chip=(.*)", printed(Job("YX1903B", 600, supply_v, leds)))
    chain = Chain(YX1903B, 600)
    pixels = F5LED(chain, 600, chip=eval(pasted, {"f5led": package}), max_current_ma=6000)
    pixels.fill((255, 255, 255))
    rd_ma = (supply_v - 5.2) / rd_for(supply_v) * 1000
    true_ma = sum(rd_ma + sum(color) / 255 * 17 for color in chain.colors)
    # RD's current is rounded up to a tenth, and the light down to a whole level.
    assert true_ma - 1e-6 <= pixels.current_ma <= true_ma + 60
    assert 6000 - 120 <= pixels.current_ma <= 6000


def test_the_fuse_in_the_signs_drawing_is_the_plans():
    (arguments,) = re.findall("command plan (.*)", (ROOT / "docs/sign.rst").read_text())
    sign = json.loads(f5led("plan", "--json", *arguments.split()).out)
    assert sign["sections"] == 1
    assert f">{sign['fuse_a']} A fuse<" in (ROOT / "docs/images/sign.svg").read_text()
