class Pin:
    pass


class Processor:
    frequency = 125000000


cpu = Processor()


def delay_us(delay):
    pass
