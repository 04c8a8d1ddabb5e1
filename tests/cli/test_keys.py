"""The keys that work a simulated program's inputs."""

from f5led.cli._keyboard import Keyboard
from f5led.sim._inputs import BUTTON, ENCODER, KNOB, Input


def test_inputs_are_listed_three_to_a_line_from_six_up():
    keyboard = Keyboard()
    assert keyboard.lines() == []
    counts = []
    for number in range(27):
        keyboard.add(Input(f"D{number}", BUTTON, {}))
        counts.append(len(keyboard.lines()[2:]))
    assert counts[:7] == [1, 2, 3, 4, 5, 2, 3]
    assert keyboard.lines()[-1] == "[y] button D24: released  [z] button D25: released"


def test_what_a_key_does_to_each_kind_of_input(clock):
    def after(kind, keys):
        control = Input("D1", kind, {})
        for key in keys:
            control.operate(shifted=key.isupper())
        return control.read(), control.state

    assert after(KNOB, "a") == (36864, "56%") and after(KNOB, "A" * 9) == (0, "0%")
    assert after(KNOB, "a" * 9) == (65535, "100%") and after(ENCODER, "aAAA") == (-2, "-2")
    assert after(BUTTON, "A") == (1, "pressed") and after(BUTTON, "AA") == (0, "released")


def test_a_press_lasts_a_quarter_of_a_second_and_until_the_program_has_seen_it(clock):
    button = Input("D1", BUTTON, {})
    button.operate(shifted=False)
    clock.sleep(0.2)
    assert [button.read(), button.read()] == [1, 1]
    button.operate(shifted=False)
    clock.sleep(0.3)
    assert [button.read(), button.read()] == [1, 0]
