_claimed = {}


class Direction:
    INPUT = 0
    OUTPUT = 1


class DigitalInOut:
    def __init__(self, pin):
        if pin.id in _claimed:
            raise ValueError(pin.id + " in use")
        _claimed[pin.id] = self
        self.id = pin.id
        self.direction = Direction.INPUT
        self.value = False

    def switch_to_output(self, value=False):
        self.direction = Direction.OUTPUT
        self.value = value

    def deinit(self):
        _claimed.pop(self.id, None)
