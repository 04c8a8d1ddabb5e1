"""The lamp, against a real mosquitto on loopback. The messages are from Home Assistant's docs."""

import colorsys
import getpass
import itertools
import json
import os
import queue
import re
import shutil
import socket
import subprocess
from types import SimpleNamespace

import pytest
from paho.mqtt import client as mqtt

from support.examples import imported

MOSQUITTO = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
pytestmark = pytest.mark.skipif(not MOSQUITTO, reason="install mosquitto")


class Broker:
    """It keeps nothing over a restart, and lets in only one user."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        users, self._config = folder / "users", folder / "mosquitto.conf"
        subprocess.run(["mosquitto_passwd", "-b", "-c", users, "lamp", "secret"], check=True)
        self._config.write_text(
            f"listener {self.port} 127.0.0.1\npassword_file {users}\nuser {getpass.getuser()}\n"
        )

    def start(self):
        command = [MOSQUITTO, "-c", self._config]
        self._process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        assert any("running" in line for line in self._process.stderr)

    def stop(self):
        self._process.kill()
        self._process.communicate()


class HomeAssistant:
    """Does what Home Assistant's docs say that it does with a JSON light."""

    def __init__(self, broker):
        self._messages = queue.SimpleQueue()
        self._client = client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        client.username_pw_set("lamp", "secret")
        client.on_message = lambda _client, _userdata, message: self._messages.put(message)
        client.connect("127.0.0.1", broker.port)
        self.config = json.loads(self.subscribe("homeassistant/light/+/config"))
        assert self.subscribe(self.config["availability_topic"]) == b"online"
        self.first_state = json.loads(self.subscribe(self.config["state_topic"]))

    def subscribe(self, topic):
        self._client.subscribe(topic)
        return self.receive()

    def receive(self):
        for _ in range(600):
            if not self._messages.empty():
                break
            self._client.loop(0.1)
        return self._messages.get_nowait().payload

    def send(self, payload):
        self._client.publish(self.config["command_topic"], payload)

    def command(self, **wanted):
        self.send(json.dumps(wanted))
        return json.loads(self.receive())


@pytest.fixture
def broker(tmp_path):
    broker = Broker(tmp_path)
    broker.start()
    yield broker
    broker.stop()


@pytest.fixture
def start_lamp(broker, start_example):
    def start(password="secret", **options):
        environment = {**os.environ, "MQTT_USERNAME": "lamp", "MQTT_PASSWORD": password}
        lamp = start_example(
            "home_assistant", "127.0.0.1", broker.port, environment=environment, **options
        )
        assert lamp.frame() == bytes(24)
        return lamp

    return start


ORANGE = {"r": 255, "g": 80, "b": 0}


def test_it_is_found_and_takes_on_off_colour_and_brightness(broker, start_lamp):
    lamp, home = start_lamp(), HomeAssistant(broker)
    needed = {"schema": "json", "supported_color_modes": ["rgb"], "brightness": True}
    assert needed.items() <= home.config.items() and home.config["unique_id"]
    assert home.first_state["state"] == "OFF"
    state = home.command(state="ON", color=ORANGE, brightness=51, transition=2)
    assert state == {"state": "ON", "color_mode": "rgb", "color": ORANGE, "brightness": 51}
    assert lamp.frame() == bytes([51, 16, 0]) * 8
    assert home.command(state="OFF") == {**state, "state": "OFF"} and lamp.frame() == bytes(24)
    assert home.command(state="ON") == state and lamp.frame() == bytes([51, 16, 0]) * 8
    home.command(state="ON", color={"r": 0, "g": 0, "b": 40}, brightness=1)
    assert lamp.frame() == b"\0\0\1" * 8
    home.command(color={"r": 255, "g": 147, "b": 41})  # a candle's warm white, at the lowest
    hue, saturation, _ = colorsys.rgb_to_hsv(*lamp.frame()[:3])
    assert (hue * 360, saturation) == (pytest.approx(30, abs=6), pytest.approx(0.84, abs=0.06))


def test_after_a_restart_it_is_switched_on_at_its_last_colour_and_brightness(broker, start_lamp):
    lamp, home = start_lamp(), HomeAssistant(broker)
    state = home.command(state="ON", color=ORANGE, brightness=51)
    home.command(state="ON")  # its answer follows the saving of the first
    lamp.process.kill()
    assert home.receive() == b"offline"
    lamp = start_lamp()
    while home.receive() != json.dumps({**state, "state": "OFF"}).encode():
        pass
    assert home.command(state="ON") == state and lamp.frame() == bytes([51, 16, 0]) * 8


def test_lamps_on_two_computers_or_with_two_names_are_apart_and_any_name_is_found(
    broker, start_lamp
):
    start_lamp()
    home = HomeAssistant(broker)
    topics, names = {home.config["command_topic"]}, []
    other_computer = "import socket; socket.gethostname = lambda: 'other'"
    for options in ({"prelude": other_computer}, {"NAME": "Küche 1"}):
        start_lamp(**options)
        config = json.loads(home.receive())
        names.append(config["name"])
        topics.add(config["command_topic"])
        assert re.fullmatch(
            r"homeassistant/light/[\w-]+/command", config["command_topic"], re.ASCII
        )
    assert len(topics) == 3 and names == ["f5led lamp", "Küche 1"]


BAD = [
    b"ON",
    b"\xff",
    b"",
    b"[1]",
    b"[" * 100_000,
    b'{"state": "on?"}',
    b'{"state": "ON", "color": {"r": 256, "g": 0, "b": 0}}',
    b'{"state": "ON", "color": {"r": 1}}',
    b'{"state": "ON", "color": null}',
    b'{"state": "ON", "brightness": -1}',
    b'{"state": "ON", "brightness": "9"}',
]


def test_a_bad_message_is_logged_and_changes_nothing(broker, start_lamp):
    lamp, home = start_lamp(), HomeAssistant(broker)
    state = home.command(state="ON", color=ORANGE)
    assert "Success" in lamp.logged() and any(lamp.frame())
    for payload in BAD:
        home.send(payload)
        assert lamp.logged().startswith("Ignored")
    assert home.command(state="OFF") == {**state, "state": "OFF"} and lamp.frame() == bytes(24)


def test_it_comes_back_after_the_broker_and_ends_dark_and_offline(broker, start_lamp):
    lamp = start_lamp()
    state = HomeAssistant(broker).command(state="ON", color=ORANGE)
    broker.stop()
    broker.start()
    home = HomeAssistant(broker)
    assert home.first_state == state and home.command(state="ON", brightness=51)
    lamp.frames_until(bytes([51, 16, 0]) * 8)
    lamp.process.terminate()
    assert lamp.frame() == bytes(24) and lamp.process.wait(60) == 0
    assert home.receive() == b"offline"


def test_it_ends_the_white_of_a_late_supply_with_or_without_its_broker(broker, start_lamp):
    lamp = start_lamp(CHIP="yx1903b", REFRESH_S=0.01)
    HomeAssistant(broker).command(state="ON", color=ORANGE)
    orange = bytes([255, 80, 0]) * 8
    assert lamp.frame() == orange and lamp.recovers_from_a_drop_out(orange)
    broker.stop()
    assert lamp.recovers_from_a_drop_out(orange)
    broker.start()


def test_an_error_of_the_network_library_ends_the_lamp(start_example):
    broken = "import paho.mqtt.client as mqtt; mqtt.Client.reconnect = lambda _: 1 / 0"
    lamp = start_example("home_assistant", "127.0.0.1", 1, prelude=broken, REFRESH_S=0.01)
    assert "ZeroDivisionError" in "".join(iter(lamp.logged, "")) and lamp.process.wait(60) == 1


def test_a_wrong_password_and_a_wrong_port_are_said(start_lamp, start_example):
    assert "Not authorized" in start_lamp("guess").logged()
    lamp = start_example("home_assistant", "127.0.0.1", "x")
    assert "HOST [PORT]" in "".join(iter(lamp.logged, ""))


def test_the_saved_colour_counts_only_until_a_good_command_whatever_comes_between(capsys):
    example = imported("home_assistant")
    client = SimpleNamespace(publish=lambda *_, **__: None)
    messages = {
        "saved": (example.SAVED_TOPIC, b'{"state": "OFF", "brightness": 10}'),
        "good": (example.COMMAND_TOPIC, b'{"state": "ON", "brightness": 20}'),
        "bad": (example.COMMAND_TOPIC, b"[oops"),
    }
    for names in itertools.product(messages, repeat=3):
        lamp = example.Lamp()
        for topic, payload in map(messages.get, names):
            lamp.on_message(client, None, SimpleNamespace(topic=topic, payload=payload))
        first = example.FIRST_STATE["brightness"]
        expected = 20 if "good" in names else 10 if "saved" in names else first
        assert lamp.state["brightness"] == expected, names
