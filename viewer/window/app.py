"""The frame loop: take input, move the camera, draw what is stored, and sleep."""

import time
import warnings
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Any

from ..devices.device import Backend
from ..devices.gl import describe
from ..scene.scene import Scene
from ..scene.settings import home_view
from . import desktop
from .bookmarks import data_folder
from .display import Display
from .explorer import Explorer
from .gui import Gui
from .inputs import Inputs
from .overlays import draw_overlays
from .panel import Panel
from .session import Session

_LONGEST_STEP_SECONDS = 0.1  # a hitch must not become a leap
_LINGER_SECONDS = 0.25  # of frames after the last event, for the panel to finish reacting
_IDLE_SECONDS = 0.25  # how often a wait ends, so that Ctrl-C is noticed
_INTAKE_BYTES = {False: 1 << 20, True: 16 << 20}  # a frame, by whether GL is hardware
_NARROW = 700  # a smaller window starts without the panel


@dataclass
class Log:
    """What `--stats` writes: an entry for each frame."""

    swap_times: list[float] = field(default_factory=list)
    depths: list[float] = field(default_factory=list)
    sharp_shares: list[float] = field(default_factory=list)
    states: list[str] = field(default_factory=list)


class App:
    def __init__(self, session: Session, window: desktop.Window, log: Log | None) -> None:
        self._session, self._window, self._log = session, window, log
        session.desktop, session.display = window, Display(window.context)
        self._gui = Gui(window.context)
        self._panel, self._inputs = Panel(session, self._gui), Inputs(session, window, self._gui)
        self._intake = _INTAKE_BYTES[describe(window.context).is_gpu]
        self._swaps: deque[float] = deque(maxlen=30)
        window.listen(self._inputs)

    def run(self, flight: tuple[Scene, float] | None, end: float) -> None:
        session, explorer, window = self._session, self._session.explorer, self._window
        period = window.frame_seconds
        last = due = busy_until = time.monotonic()
        was_idle, notices, errands = False, 0, ""
        while not window.is_closing and time.monotonic() < end:
            window.take_events(min(_IDLE_SECONDS, end - time.monotonic()) if was_idle else 0)
            now = time.monotonic()
            seconds, last = period if was_idle else min(now - last, _LONGEST_STEP_SECONDS), now
            pixels = window.pixels
            if min(pixels) > 0:
                explorer.resize(pixels)
            if flight and session.display.has_picture:
                explorer.camera.fly(flight[0].view, flight[1])
                flight = None
            self._inputs.mouse.advance(seconds)
            explorer.advance(seconds)
            session.ask()

            arrived = session.receive(self._intake)
            changed = (notices, errands) != (len(explorer.notices), session.errands.progress)
            notices, errands = len(explorer.notices), session.errands.progress
            animated = (
                explorer.is_moving or explorer.cycles or self._inputs.mouse.gesture or self._gui.io.want_text_input
            )
            if self._inputs.take_activity() or animated or changed or not session.display.has_picture:
                busy_until = now + _LINGER_SECONDS
            is_idle = now > busy_until
            if min(pixels) > 0 and (arrived or not is_idle or not was_idle):
                self._frame(pixels, seconds, is_idle)
            elif arrived:
                continue
            if is_idle and not arrived:
                self._swaps.clear()
            else:
                # Where swapping does not wait for the screen, this does.
                due = max(due + period, time.monotonic() - 2 * period) if not was_idle else now + period
                time.sleep(max(0.0, due - time.monotonic()))
            was_idle = is_idle and not arrived

    def _frame(self, pixels: tuple[int, int], seconds: float, is_idle: bool) -> None:
        session, explorer, window = self._session, self._session.explorer, self._window
        screen = window.context.screen
        session.display.draw(explorer.scene, explorer.cuts, screen)
        self._gui.begin(window.size, pixels, window.text_scale, seconds)
        if explorer.shows_panel:
            self._panel.draw()
        swaps = self._swaps
        rate = (len(swaps) - 1) / (swaps[-1] - swaps[0]) if len(swaps) > 1 and not is_idle else None
        draw_overlays(session, self._inputs.mouse, self._gui, rate)
        self._gui.finish(screen)
        window.swap()
        swaps.append(time.perf_counter())
        if self._log:
            self._note_frame(self._log)

    def _note_frame(self, log: Log) -> None:
        session = self._session
        layer = session.display.layer_of(session.explorer.scene)
        states = {
            "starting": not session.display.has_picture,
            "moving": session.explorer.camera.is_moving,
            "settled": session.is_settled,
            "exact": layer and layer.is_complete and layer.belongs_to(session.explorer.scene),
            "refining": True,
        }
        log.swap_times.append(time.time())
        log.depths.append(session.explorer.scene.view.depth)
        log.sharp_shares.append(session.display.sharp_share())
        log.states.append(next(name for name, holds in states.items() if holds))


def explore(scene: Scene, backend: Backend, fly: float | None, exit_after: float | None, log: Log | None) -> str:
    """Open the window until it is closed. Gives the device that computed."""
    desktop.start()
    explorer = Explorer(replace(scene, view=home_view(scene)) if fly else scene)
    explorer.shows_panel = scene.size[0] >= _NARROW
    session = Session(explorer, backend, desktop.wake)

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        explorer.say(str(message), 8, aloud=True)

    warnings.showwarning = show_warning
    try:
        session.ask()
        window = desktop.Window(scene.size)
        app = App(session, window, log)
        with session.reporting():
            _welcome(session)
        app.run((scene, fly) if fly else None, time.monotonic() + (exit_after or float("inf")))
        window.hide()
        session.finish_saving(lambda: time.sleep(0.02))
    finally:
        session.close()
    return session.device


def _welcome(session: Session) -> None:
    session.bookmarks.load()
    if not (marker := data_folder() / "welcomed").exists():
        session.explorer.say("Press H for the keys. The number keys visit places worth seeing.", 12)
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.touch()
