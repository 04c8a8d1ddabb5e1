"""Work out a chain's current, supply and frame rate, and the YX1903B's resistors."""

from __future__ import annotations

import argparse
import dataclasses
import json

from f5led.cli import _options
from f5led.cli._drawing.printing import say, table
from f5led.host.catalog import DATASHEETS
from f5led.host.plan import Circuit, pi_4_exact_fps, pi_pin_fps, plan


def configure(parser: argparse.ArgumentParser) -> None:
    _options.add_chain(parser)
    _options.add_supply(parser, "the voltage of the supply")
    parser.add_argument(
        "--leds",
        type=int,
        default=1,
        metavar="N",
        help="for the YX1903B, the LEDs in series on each output (default: 1)",
    )
    parser.add_argument(
        "--ambient",
        type=_options.measure("25 or 25C", "\u00b0? ?c", "\u00b0"),
        default=25,
        metavar="CELSIUS",
        help="for the YX1903B, the temperature of the air around it (default: 25)",
    )
    _options.add_json(parser)


def _print_circuit(circuit: Circuit, leds: int) -> None:
    say(f"\nEach chip, with {leds} LED{'s' * (leds > 1)} on each output\n", "bold")
    rows = [("RD", f"{circuit.rd_ohm} ohm", f"{circuit.rd_rating_w:g} W", "")]
    for name, ohm, rating_w, volts in zip(
        ("Red", "Green", "Blue"), circuit.rgb_ohm, circuit.rgb_rating_w, circuit.output_v
    ):
        part = (f"{ohm} ohm", f"{rating_w:g} W") if ohm else ("none", "")
        rows.append((name, part[0], part[1], f"{volts:.1f} V"))
    table(("", "Resistor", "Rating", "Left on the output"), rows)
    say(
        f"\nEach chip gives off {circuit.heat_w:.2f} W of heat, "
        + f"out of the {circuit.heat_limit_w:.2f} W that is safe for it."
    )
    say(f"Each RD draws {circuit.rd_current_ma:.1f} mA. The supply above allows for that.")


def run(args: argparse.Namespace) -> int:
    result = plan(args.chip, args.n, supply_v=args.supply, leds=args.leds, ambient_c=args.ambient)
    if args.json:
        fields = dataclasses.asdict(result)
        fields.update(fields.pop("circuit") or {})
        print(json.dumps(fields))
        return 0
    say(f"{args.n} x {args.chip.name}\n", "bold")
    power_on = result.power_on_current_ma
    rows = [
        ("All white", f"{result.max_current_ma:.0f} mA"),
        (
            "At power-on",
            "not stated: allow for white" if power_on is None else f"{power_on:.0f} mA",
        ),
        ("Supply to buy", f"{result.supply_v:g} V, {result.supply_a:g} A"),
        ("Frame rate, plain pin", f"up to {result.max_fps:.1f} fps"),
        (
            "Frame rate, plain pin of a Pi 1-4",
            f"about {pi_pin_fps(args.chip, args.n):.0f} fps; its SPI gives the wire's rate",
        ),
        ("Frame rate, exact=True", f"up to {result.exact_fps:.1f} fps, on a Pico or a Pi 5"),
    ]
    on_a_pi_4 = pi_4_exact_fps(args.chip, args.n)
    if on_a_pi_4:
        rows.append(("Frame rate, exact=True on a Pi 4", f"up to {on_a_pi_4:.1f} fps"))
    table(("", ""), rows)
    say(
        "\nThese rates leave out the time that your program takes to draw. With background=True, "
        f"it can draw for {1000 / (result.exact_fps or result.max_fps):.1f} ms while each frame "
        "is sent, and strips on separate pins are sent at the same time."
    )
    if not DATASHEETS[args.chip].current_stated:
        say(f"\nNo current is stated; {args.chip.current_ma} mA for each colour is assumed.")
    if args.chip.idle_ma is None:
        say("\nThe datasheet gives no idle current; 1 mA for each pixel is assumed.")
    if result.circuit:
        _print_circuit(result.circuit, args.leds)
    return 0
