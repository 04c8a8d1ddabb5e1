"""A lamp that Home Assistant finds over MQTT.

Usage: f5led_home_assistant.py HOST [PORT]

HOST and PORT are those of your MQTT broker. If it needs a login, set MQTT_USERNAME and
MQTT_PASSWORD in the environment. Install the MQTT library first: pip install "paho-mqtt>=2".
"""

import hashlib
import json
import os
import signal
import socket
import sys
import threading
from pathlib import Path

import board
from paho.mqtt import client as mqtt

import f5led

# Change these for your own lamp. The name may have any letters and spaces.
NAME = "f5led lamp"
PIN = board.D18 if hasattr(board, "D18") else None  # a PC has no pins
CHIP = f5led.WS2812D_F5
COUNT = 8

# Below this brightness the LEDs have too few levels left to show a colour, so the lamp stops here.
LOWEST_BRIGHTNESS = 8
# A frame goes out this often even if nothing changes, in case the LEDs' supply came up late.
REFRESH_S = 0.25


def this_computer():
    """Return some text that no other computer has: a Pi's serial number, or else its system's."""
    for path in (Path("/proc/device-tree/serial-number"), Path("/etc/machine-id")):
        if path.exists():
            return path.read_text() + socket.gethostname()
    return socket.gethostname()


# Home Assistant tells lamps apart by an ID, which may have only plain letters and digits.
# This one stays the same for as long as the computer and the lamp's name do.
LAMP_ID = "f5led_" + hashlib.sha256((this_computer() + NAME).encode()).hexdigest()[:12]

CONFIG_TOPIC = f"homeassistant/light/{LAMP_ID}/config"
COMMAND_TOPIC = f"homeassistant/light/{LAMP_ID}/command"
STATE_TOPIC = f"homeassistant/light/{LAMP_ID}/state"
AVAILABILITY_TOPIC = f"homeassistant/light/{LAMP_ID}/availability"
# The broker keeps the last colour and brightness here, for the lamp's next start.
SAVED_TOPIC = f"homeassistant/light/{LAMP_ID}/saved"

# What the lamp tells Home Assistant about itself.
CONFIG = {
    "name": NAME,
    "unique_id": LAMP_ID,
    "schema": "json",
    "supported_color_modes": ["rgb"],
    "brightness": True,
    "flash": False,
    "transition": False,
    "command_topic": COMMAND_TOPIC,
    "state_topic": STATE_TOPIC,
    "availability_topic": AVAILABILITY_TOPIC,
}

FIRST_STATE = {
    "state": "OFF",
    "brightness": 255,
    "color_mode": "rgb",
    "color": {"r": 255, "g": 255, "b": 255},
}


def checked_level(value):
    if not isinstance(value, int) or not 0 <= value <= 255:
        raise ValueError("a level is a whole number from 0 to 255")
    return value


def state_after(state, payload):
    """Return the lamp's state after a message, which names only what is to change."""
    wanted = {**state, **json.loads(payload)}
    if wanted["state"] not in ("ON", "OFF"):
        raise ValueError("the state is ON or OFF")
    return {
        "state": wanted["state"],
        "brightness": checked_level(wanted["brightness"]),
        "color_mode": "rgb",
        "color": {channel: checked_level(wanted["color"][channel]) for channel in "rgb"},
    }


def color_to_show(state):
    if state["state"] == "OFF" or state["brightness"] == 0:
        return (0, 0, 0)
    share = max(state["brightness"], LOWEST_BRIGHTNESS) / 255
    return tuple(round(state["color"][channel] * share) for channel in "rgb")


class Lamp:
    """The MQTT library calls the two methods whose names begin with on_."""

    def __init__(self):
        self.state = FIRST_STATE
        self.has_changed = threading.Event()
        self.is_set = False  # True once a command, or the saved state, has set the lamp

    def on_connect(self, client, userdata, flags, reason, properties):
        """Introduce the lamp. This runs again whenever the broker has restarted."""
        print("The broker says:", reason, file=sys.stderr)
        client.subscribe(SAVED_TOPIC)
        client.subscribe(COMMAND_TOPIC)
        client.publish(CONFIG_TOPIC, json.dumps(CONFIG), retain=True)
        self.report(client)
        client.publish(AVAILABILITY_TOPIC, "online", retain=True)

    def on_message(self, client, userdata, message):
        """Obey a command, or take back the colour and brightness from before a restart."""
        is_saved_state = message.topic == SAVED_TOPIC
        if is_saved_state and self.is_set:
            return
        try:
            self.state = state_after(self.state, message.payload)
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            print(f"Ignored {message.payload[:99]}: {error!r}", file=sys.stderr)
            return
        self.is_set = True
        self.has_changed.set()
        self.report(client)

    def report(self, client):
        client.publish(STATE_TOPIC, json.dumps(self.state), retain=True)
        if self.is_set:
            saved = {"brightness": self.state["brightness"], "color": self.state["color"]}
            client.publish(SAVED_TOPIC, json.dumps(saved), retain=True)


def broker_address():
    """Return the host and the port from the command line, or end with the usage."""
    arguments = sys.argv[1:]
    if len(arguments) == 1:
        return arguments[0], 1883
    if len(arguments) == 2 and arguments[1].isdecimal():
        return arguments[0], int(arguments[1])
    sys.exit(__doc__)


def say_no_broker(client, userdata):
    print("No broker there; trying again", file=sys.stderr)


def start_network(lamp, host, port):
    """Talk to the broker in a thread, so that no wait for the network holds up the frames."""
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.on_connect = lamp.on_connect
    client.on_message = lamp.on_message
    client.on_connect_fail = say_no_broker
    client.username_pw_set(os.getenv("MQTT_USERNAME"), os.getenv("MQTT_PASSWORD"))
    # The broker sends this for us if the lamp stops or loses its network.
    client.will_set(AVAILABILITY_TOPIC, "offline", retain=True)
    client.connect_async(host, port)
    network = threading.Thread(
        target=client.loop_forever, kwargs={"retry_first_connection": True}, daemon=True
    )
    network.start()
    return network


def main():
    host, port = broker_address()

    # systemctl stop sends SIGTERM. Ending by sys.exit() lets the with block blank the LEDs.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())

    with f5led.F5LED(PIN, COUNT, chip=CHIP, initial=0) as pixels:
        lamp = Lamp()
        network = start_network(lamp, host, port)
        while network.is_alive():
            lamp.has_changed.wait(REFRESH_S)
            lamp.has_changed.clear()
            pixels.fill(color_to_show(lamp.state))
    sys.exit("The lamp has stopped, because of the error above")


if __name__ == "__main__":
    main()
