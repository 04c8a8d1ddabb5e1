// node pico.cjs TOOLS FIRMWARE DRIVE SECONDS
// Prints the serial output, a NUL, and for each GPIO a line of its edge times in ns.
// rp2040js leaves out PIO's timing and SPI's pins, so they are modelled here.
const fs = require('fs');
const path = require('path');

const [tools, firmware, drive, seconds] = process.argv.slice(2);
const { Simulator, USBCDC } = require(path.join(tools, 'node_modules/rp2040js'));
const { rp2040: chip, clock } = new Simulator();
const NS_PER_CYCLE = 8;
const STATUS_LED = 25;
const [PULL_IF_EMPTY, NOP, DELAY_AND_SIDE_SET] = [0x80c0, 0xa042, 0x1f00];

function load() {
  const rom = fs.readFileSync(path.join(tools, 'rom'));
  chip.loadBootrom(Uint32Array.from({ length: rom.length / 4 }, (_, i) => rom.readUInt32LE(4 * i)));
  const blocks = fs.readFileSync(firmware);
  for (let start = 0; start < blocks.length; start += 512) {
    const address = blocks.readUInt32LE(start + 12) & 0xffffff;
    blocks.copy(chip.flash, address, start + 32, start + 32 + blocks.readUInt32LE(start + 16));
  }
  fs.readFileSync(drive).copy(chip.flash, 1 << 20);
  Object.defineProperty(chip.qspi[1], 'inputValue', { value: true }); // BOOTSEL is up
  chip.logger = new Proxy({}, { get: () => () => {} });
  chip.core.PC = 0x10000000;
}

const edges = chip.gpio.map(() => []);
let pioTime = null; // a state machine's own time, while it is catching up with the processor

function setLevel(gpio, high, ns) {
  if (high !== (edges[gpio].length % 2 === 1)) edges[gpio].push(Math.round(ns));
}

// Runs one state machine at its divided clock.
class Pacer {
  constructor(machine) {
    Object.assign(this, { machine, nextNs: Infinity, phaseNs: 0 });
    this.poll = machine.checkWait.bind(machine);
    machine.checkWait = () => this.wake();
    const { writeUint32, restart, executeInstruction } = machine;
    // rp2040js honours "pull ifempty" only with autopull on. The RP2040 always does.
    machine.executeInstruction = (opcode) => {
      const idle = (opcode & 0xe0df) === PULL_IF_EMPTY && machine.outputShiftCount < machine.pullThreshold;
      executeInstruction.call(machine, idle ? NOP | (opcode & DELAY_AND_SIDE_SET) : opcode);
    };
    machine.writeUint32 = (offset, value) => {
      const joinBefore = machine.shiftCtrl >>> 30;
      writeUint32.call(machine, offset, value);
      if (machine.shiftCtrl >>> 30 === joinBefore) return;
      machine.txFIFO = new machine.txFIFO.constructor(machine.shiftCtrl & (1 << 30) ? 8 : 4);
      machine.updateDMATx();
    };
    machine.restart = () => {
      restart.call(machine);
      machine.pio.txStall &= ~(1 << (24 + machine.index));
    };
  }

  get tickNs() {
    const { clockDivInt, clockDivFrac } = this.machine;
    return NS_PER_CYCLE * ((clockDivInt || 65536) + clockDivFrac / 256);
  }

  wake() {
    if (this.nextNs < Infinity || !this.machine.enabled) return;
    const ticks = Math.max(0, Math.floor((clock.nanos - this.phaseNs) / this.tickNs) + 1);
    this.nextNs = this.phaseNs + ticks * this.tickNs;
    dueNs = Math.min(dueNs, this.nextNs);
  }

  catchUp() {
    const { machine } = this;
    while (this.nextNs <= clock.nanos) {
      if (!machine.enabled) return void (this.nextNs = Infinity);
      const [stalled, cyclesBefore] = [machine.waiting, machine.cycles];
      pioTime = this.nextNs - (this.nextNs % NS_PER_CYCLE);
      if (stalled) this.poll();
      else machine.step();
      machine.pio.checkChangedPins();
      pioTime = null;
      const ticks = machine.waiting ? 1 : machine.cycles - cyclesBefore + (stalled ? 1 : 0);
      this.phaseNs = this.nextNs + ticks * this.tickNs;
      this.nextNs = machine.waiting ? Infinity : this.phaseNs;
    }
  }
}

let dueNs = Infinity;
const pacers = chip.pio.flatMap((pio) => {
  const own = pio.machines.map((machine) => new Pacer(machine));
  const { writeUint32 } = pio;
  pio.run = () => {};
  pio.writeUint32 = (offset, value) => {
    const stopped = own.filter((pacer) => !pacer.machine.enabled);
    writeUint32.call(pio, offset, value);
    pio.checkChangedPins();
    stopped.forEach((pacer) => Object.assign(pacer, { phaseNs: clock.nanos, nextNs: Infinity }).wake());
  };
  return own;
});

chip.gpio.forEach((pin, gpio) =>
  pin.addListener((state) => setLevel(gpio, state === 1, pioTime ?? clock.nanos)));

// Bytes follow each other with no gap, which real hardware may not manage.
chip.spi.forEach((spi, bus) => {
  const sent = clock.createAlarm(() => spi.completeTransmit(0));
  spi.onTransmit = (byte) => {
    const mosi = [[3, 7, 19, 23], [11, 15, 27]][bus].find((n) => chip.gpio[n].functionSelect === 1);
    const bitNs = 1e9 / spi.clockFrequency;
    for (let bit = 0; bit < 8; bit++) setLevel(mosi, (byte << bit & 0x80) > 0, clock.nanos + bit * bitNs);
    sent.schedule(8 * bitNs);
  };
});

// A transfer that was scheduled while its FIFO had room must look again when it is made.
chip.dma.channels.forEach((channel) => {
  const alarm = channel.transferAlarm;
  const { callback } = alarm;
  const requested = () => channel.treq >= 0x3b || chip.dma.dreq[channel.treq];
  alarm.callback = () => channel.active && requested() && callback();
});

let printed = '';
let finished = false;
const serial = new USBCDC(chip.usbCtrl);
serial.onSerialData = (bytes) => {
  for (const byte of bytes) {
    printed += String.fromCharCode(byte);
    if (byte !== 10) continue;
    if (printed.endsWith('^C\r\n')) serial.sendSerialByte(3);
    finished ||= /Code done running|safe mode/.test(printed.slice(-100));
  }
};

load();
while (!finished && clock.nanos < seconds * 1e9) {
  if (chip.core.waiting) {
    clock.tick(Math.max(NS_PER_CYCLE, Math.min(clock.nanosToNextAlarm || 1e5, dueNs - clock.nanos)));
  } else {
    clock.tick(NS_PER_CYCLE * chip.core.executeInstruction());
  }
  if (dueNs <= clock.nanos) {
    pacers.forEach((pacer) => pacer.catchUp());
    dueNs = pacers.reduce((soonest, pacer) => Math.min(soonest, pacer.nextNs), Infinity);
  }
}
const log = edges.map((times, gpio) => (times.length && gpio !== STATUS_LED ? `${gpio} ${times.join(' ')}\n` : ''));
process.stdout.write(`${printed}\0${log.join('')}`);
