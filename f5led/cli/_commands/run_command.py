"""Run an unchanged board program against the simulator."""

from __future__ import annotations

import argparse
import sys
import traceback
from pathlib import Path

from f5led.cli import _options
from f5led.cli._drawing.gif import MAX_FRAMES, GifRecorder
from f5led.cli._drawing.view import View
from f5led.sim import Strip, run_script


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("script", metavar="SCRIPT", help="the program's file")
    _options.add_frames(parser, "stop after this many frames")
    parser.add_argument("--gif", type=Path, metavar="FILE", help="record an animation")
    _options.add_chip(parser)


def _print_own_traceback(error: BaseException, script: str) -> None:
    """Print the error as Python would, without the calls that led to the script."""
    calls = error.__traceback__
    while calls and calls.tb_frame.f_code.co_filename != script:
        calls = calls.tb_next
    traceback.print_exception(type(error), error, calls)


def run(args: argparse.Namespace) -> int:
    if not Path(args.script).is_file():  # here, or it would be shown as the program's own error
        raise FileNotFoundError(f"{args.script} is not a file: give the path of a Python program")
    if args.gif and args.gif.exists() and args.gif.samefile(args.script):
        raise ValueError(f"--gif {args.gif} is the program itself: name another file")
    recorder = GifRecorder(args.gif) if args.gif else None
    view = View()
    strips = set()

    def show(strip: Strip) -> None:
        strips.add(strip)
        chain = strip.chain
        state = f"frame {chain.frames}" if chain.frames else "power-on"
        if strip.fps:
            state += f", {strip.fps:.0f} fps"
        view.show(strip, strip.name, f"{state}, {chain.current_ma:.0f} mA", chain.colors)
        if recorder is not None:
            recorder.add(strip)

    status = 0
    try:
        with view:
            run_script(args.script, frames=args.frames, chip=args.chip, on_change=show)
    except KeyboardInterrupt:
        pass
    except BrokenPipeError:
        raise
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else 1
        if not isinstance(stop.code, int):
            print(stop.code, file=sys.stderr)
    except Exception as error:
        _print_own_traceback(error, args.script)
        return 1
    if not strips:
        print("f5led run: the program made no LEDs to show or record", file=sys.stderr)
    elif recorder is not None:
        recorder.save()
        limit = ", the most it keeps" if len(recorder) == MAX_FRAMES else ""
        print(f"Wrote {args.gif}: {len(recorder)} frames{limit}.")
    return status
