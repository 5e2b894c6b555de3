"""Ties the explorer to the processes that work for it and to the display."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from ..devices.device import Backend
from ..errors import BrotscopeError, WorkError
from ..scene.files import scene_text
from ..scene.scene import Scene
from .bookmarks import Bookmarks, data_folder
from .display import Display
from .errands import Errands, Found, Preview
from .explorer import Explorer
from .link import Link
from .messages import Notice, Opened, Progress, Rows, Settled, Surveyed, Tiles, Wish

PREVIEW_SIZE = 320, 240

_PREVIEW_ITERATIONS = 400
_WISH_SECONDS = 0.04  # between wishes while moving, since the worker plans afresh for each
_EXPORT_SCALE = 3
_LEAST_EXPORT_POINTS = 20_000_000


class Desktop(Protocol):
    def clipboard(self) -> str: ...
    def set_clipboard(self, text: str) -> None: ...
    def toggle_full_screen(self) -> None: ...
    def request_close(self) -> None: ...


class Session:
    display: Display  # given once there is a GL context, since the worker should be starting meanwhile
    desktop: Desktop

    def __init__(self, explorer: Explorer, backend: Backend, worker: Link, wake: Callable[[], None]) -> None:
        self.explorer, self.errands = explorer, Errands(backend, wake)
        self.bookmarks = Bookmarks(data_folder())
        self.device, self.progress = "", "starting"
        self.wants_colors = False
        self.preview: np.ndarray | None = None
        self._worker, worker.wake = worker, wake
        self._wish: Wish | None = None
        self._wish_due = 0.0
        self._settled: Settled | None = None
        self._previewed: Scene | None = None
        self._wants_screenshot = False

    @property
    def is_settled(self) -> bool:
        return self._settled is not None and self._settled.scene == self.explorer.scene

    @property
    def export_size(self) -> tuple[int, int]:
        width, height = self.explorer.scene.size
        return self.explorer.export_size or (width * _EXPORT_SCALE, height * _EXPORT_SCALE)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """What a user did wrong becomes a notice, and the window goes on."""
        try:
            yield
        except (BrotscopeError, OSError) as error:
            self.explorer.say(str(error), 8, aloud=True)

    def ask(self) -> None:
        """Tell the workers what is wanted now."""
        explorer = self.explorer
        is_due = not explorer.is_moving or time.monotonic() >= self._wish_due
        if (
            not self._wish
            or self._wish.moving != explorer.is_moving
            or (is_due and self._wish.scene is not explorer.scene)
        ):
            self._wish = replace(explorer.wish(), painted=self.wants_colors and not explorer.cycles)
            self._wish_due = time.monotonic() + _WISH_SECONDS
            self._worker.tell(self._wish)
        if explorer.is_moving:
            self.errands.stop_finding()
        if explorer.shows_julia and not explorer.scene.julia:
            with self.reporting():
                scene = replace(explorer.julia_under_cursor(), size=PREVIEW_SIZE, iterations=_PREVIEW_ITERATIONS, aa=2)
                if scene != self._previewed:
                    self.errands.preview(scene)
                    self._previewed = scene

    def receive(self, most_bytes: int) -> bool:
        """Take in what has arrived, but not so much that the frame is late. True if there was anything."""
        messages = self.errands.news()
        for message in messages:
            self._handle(message)
        while most_bytes > 0 and (message := self._worker.news()) is not None:
            self._handle(message)
            messages.append(message)
            most_bytes -= sum(part.nbytes for part in message if isinstance(part, np.ndarray))
        if self._worker.is_over:
            raise WorkError("the computing process has ended; `brotscope devices` lists other devices to try.")
        return bool(messages)

    def _handle(self, message: Any) -> None:
        explorer = self.explorer
        match message:
            case Tiles():
                self.display.take_tiles(message, explorer.scene)
            case Rows():
                self._settled = None
                self.display.take_rows(message, explorer.scene)
            case Surveyed():
                self.display.survey = message
            case Settled():
                self._settled = message
                if self._wants_screenshot:
                    self.screenshot()
            case Opened():
                self.device, explorer.finest_level = message
            case Progress(text):
                self.progress = text
            case Notice(text):
                explorer.say(text, aloud=True)
            case Found(view, period):
                explorer.say(f"A minibrot of period {period:,}")
                explorer.fly_to(view)
            case Preview(pixels):
                self.preview = pixels

    def screenshot(self) -> None:
        scene, layer = self.explorer.scene, self.display.layer_of(self.explorer.scene)
        self._wants_screenshot = False
        if self._settled and self.is_settled and layer:
            self.errands.save(self._settled.stored, layer.pixels.copy())
        elif scene.buddhabrot:
            self._wants_screenshot = True
        else:
            self.errands.save(scene)

    def export(self) -> None:
        scene = replace(self.explorer.scene, size=self.export_size)
        if scene.buddhabrot:
            seen = self._settled and self._settled.stored.buddhabrot
            points = (seen.points if seen else 0) * math.prod(scene.size) // math.prod(self.explorer.scene.size)
            scene = scene.changed(points=max(points, _LEAST_EXPORT_POINTS))
        self.errands.save(scene)

    def find_minibrot(self) -> None:
        if self.explorer.scene.julia or self.explorer.scene.buddhabrot:
            self.explorer.say("Minibrots are found in the Mandelbrot set.")
        else:
            self.errands.find_minibrot(self.explorer.scene.view)

    def copy(self) -> None:
        self.desktop.set_clipboard(scene_text(self.explorer.scene))
        self.explorer.say("Copied the location", 1.5)

    def add_bookmark(self, name: str = "") -> None:
        scene = self.explorer.scene
        self.explorer.say(f"Bookmarked {self.bookmarks.add(name.strip() or f'zoom {scene.view.zoom:.2g}', scene)}")

    def escape(self) -> None:
        if self.explorer.shows_help:
            self.explorer.shows_help = False
        else:
            self.desktop.request_close()

    def finish_saving(self, pause: Callable[[], None]) -> None:
        """Pictures that were asked for are not lost by quitting."""
        self._worker.close()
        if self.errands.is_saving:
            self.explorer.say("Waiting for a picture to be saved; Ctrl-C abandons it.", aloud=True)
        while self.errands.is_saving:
            pause()
            for message in self.errands.news():
                self._handle(message)

    def close(self) -> None:
        self._worker.close()
        self.errands.close()
