"""A lamp that Home Assistant finds over MQTT. Usage: f5led_home_assistant.py HOST [PORT]"""

import json
import math
import os
import signal
import sys

import board
from paho.mqtt import client as mqtt

import f5led

if not 2 <= len(sys.argv) <= 3 or not all(map(str.isdecimal, sys.argv[2:])):
    sys.exit(__doc__)
NAME = "f5led_lamp"  # give each lamp its own
TOPIC = f"homeassistant/light/{NAME}"
CONFIG = {"name": NAME, "unique_id": NAME, "schema": "json", "supported_color_modes": ["rgb"]}
CONFIG |= {f"{kind}_topic": f"{TOPIC}/{kind}" for kind in ("command", "state", "availability")}
CONFIG |= {"brightness": True, "flash": False, "transition": False}
state = {"state": "OFF", "brightness": 255, "color_mode": "rgb", "color": dict.fromkeys("rgb", 255)}


def on_connect(client, _userdata, _flags, reason, _properties):  # again after each restart
    print("The broker says:", reason, file=sys.stderr)
    client.subscribe(f"{TOPIC}/command")
    client.publish(f"{TOPIC}/config", json.dumps(CONFIG), retain=True)
    client.publish(f"{TOPIC}/state", json.dumps(state), retain=True)
    client.publish(f"{TOPIC}/availability", "online", retain=True)


def on_message(client, _userdata, message):
    try:
        wanted = state | json.loads(message.payload)
        # bytes() takes only whole numbers from 0 to 255.
        brightness, *rgb = bytes([wanted["brightness"]] + [wanted["color"][c] for c in "rgb"])
        scale = {"ON": brightness, "OFF": 0}[wanted["state"]]
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        print(f"Ignored {message.payload[:99]}: {error!r}", file=sys.stderr)
        return
    pixels.fill([math.ceil(level * scale / 255) for level in rgb])  # up, so that 1 gives light
    state.update(state=wanted["state"], brightness=brightness, color=dict(zip("rgb", rgb)))
    client.publish(f"{TOPIC}/state", json.dumps(state), retain=True)


client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
client.on_connect, client.on_message = on_connect, on_message
client.on_connect_fail = lambda *_: print("No broker there; trying again", file=sys.stderr)
client.username_pw_set(os.getenv("MQTT_USERNAME"), os.getenv("MQTT_PASSWORD"))
client.will_set(f"{TOPIC}/availability", "offline", retain=True)
client.connect_async(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 1883)
signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # so that systemctl stop blanks the LEDs
with f5led.F5LED(board.D18, 8, chip=f5led.WS2812D_F5, initial=0) as pixels:
    client.loop_forever(retry_first_connection=True)
