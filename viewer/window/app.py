"""The frame loop: take input, move the camera, draw what is stored, and sleep."""

import time
import warnings
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Any

from ..devices.device import Backend
from ..scene.scene import Scene
from ..scene.settings import home_view
from . import desktop
from .bookmarks import data_folder
from .display import Display
from .explorer import Explorer
from .gui import Gui
from .inputs import Inputs
from .link import Link
from .overlays import draw_overlays, status_line
from .panel import Panel
from .session import Session

_LONGEST_STEP_SECONDS = 0.1  # a hitch must not become a leap
_LINGER_SECONDS = 0.25  # of frames after the last event, for the panel to finish reacting
_IDLE_SECONDS = 0.25  # how often a wait ends, so that Ctrl-C is noticed
_INTAKE_BYTES = {False: 1 << 19, True: 16 << 20}  # a frame, by whether GL is hardware
_STATUS_SECONDS = 0.3  # faster cannot be read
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
        session.wants_colors = not session.display.is_hardware
        self._gui = Gui(window.context)
        self._panel, self._inputs = Panel(session, self._gui), Inputs(session, window, self._gui)
        self._period, self._due = window.frame_seconds, 0.0
        self._hurried = False
        self._texts: tuple[str, ...] = ()
        self._swaps: deque[float] = deque(maxlen=30)
        self._status, self._status_due = "", 0.0
        window.listen(self._inputs)

    def run(self, flight: tuple[Scene, float] | None, end: float) -> None:
        session, explorer, window = self._session, self._session.explorer, self._window
        last = busy_until = time.monotonic()
        asleep = False
        while not window.is_closing and time.monotonic() < end:
            window.take_events(min(_IDLE_SECONDS, end - time.monotonic()) if asleep else 0)
            now = time.monotonic()
            seconds, last = self._period if asleep else min(now - last, _LONGEST_STEP_SECONDS), now
            is_visible = min(window.pixels) > 0
            if is_visible:
                explorer.resize(window.pixels)
            if flight and session.display.has_picture:
                explorer.camera.fly(flight[0].view, flight[1])
                flight = None
            self._inputs.mouse.advance(seconds)
            explorer.advance(seconds)
            session.ask()
            arrived = session.receive(_INTAKE_BYTES[session.display.is_hardware])
            if self._is_lively():
                busy_until = now + _LINGER_SECONDS
            is_idle = now > busy_until
            if is_visible and (arrived or not is_idle or not asleep):
                self._frame(seconds, is_idle)
            asleep = (is_idle or not is_visible) and not arrived

    def _has_time(self) -> bool:
        """On software GL, a frame that is running late puts off what can wait, unless the last one did."""
        is_late = not self._session.display.is_hardware and 0.25 < (time.monotonic() - self._due) / self._period < 2
        self._hurried = is_late and not self._hurried
        return not self._hurried

    def _is_lively(self) -> bool:
        """Whether the next frame would differ from the last even if nothing arrived."""
        session, explorer = self._session, self._session.explorer
        texts, before = (*explorer.notices, session.errands.progress), self._texts
        self._texts = texts
        animated = explorer.is_moving or explorer.cycles or self._inputs.mouse.gesture or self._gui.io.want_text_input
        return bool(self._inputs.take_activity() or animated or texts != before or session.display.is_behind)

    def _swap(self) -> None:
        """Keep time, in case swapping does not wait for the screen."""
        is_hardware, now = self._session.display.is_hardware, time.monotonic()
        self._due = max(self._due + self._period, now - self._period / 2)
        if not is_hardware:
            # Software GL never waits, and its frames vary in cost. Holding each back until its time evens them out.
            self._window.context.finish()
            time.sleep(max(0.0, self._due - time.monotonic()))
        self._window.swap()
        self._swaps.append(time.time())
        time.sleep(max(0.0, self._due - time.monotonic()))

    def _frame(self, seconds: float, is_idle: bool) -> None:
        session, explorer, window = self._session, self._session.explorer, self._window
        screen = window.context.screen
        session.display.draw(explorer.scene, explorer.cuts, screen, self._has_time())
        self._gui.begin(window.size, window.pixels, window.text_scale, seconds)
        if explorer.shows_panel:
            self._panel.draw()
        swaps = self._swaps
        if is_idle or (time.monotonic() > self._status_due and not self._hurried):
            rate = (len(swaps) - 1) / (swaps[-1] - swaps[0]) if len(swaps) > 1 and not is_idle else None
            self._status, self._status_due = status_line(session, rate), time.monotonic() + _STATUS_SECONDS
        draw_overlays(session, self._inputs.mouse, self._gui, self._status)
        self._gui.finish(screen)
        self._inputs.finish_copying()
        self._swap()
        if self._log:
            self._note_frame(self._log)
        if is_idle:
            swaps.clear()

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
        log.swap_times.append(self._swaps[-1])
        log.depths.append(session.explorer.scene.view.depth)
        log.sharp_shares.append(session.display.sharp_share())
        log.states.append(next(name for name, holds in states.items() if holds))


def explore(
    scene: Scene, backend: Backend, worker: Link, fly: float | None, exit_after: float | None, log: Log | None
) -> str:
    """Open the window until it is closed. Gives the device that computed."""
    desktop.start()
    explorer = Explorer(replace(scene, view=home_view(scene)) if fly else scene)
    explorer.shows_panel = scene.size[0] >= _NARROW
    session = Session(explorer, backend, worker, desktop.wake)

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
