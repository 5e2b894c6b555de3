"""The computing side of the window: it serves the newest wish, a bounded piece at a time."""

from ..devices.device import Backend
from ..errors import BrotscopeError, Cancelled
from .feed_buddhabrot import BuddhabrotFeed
from .feed_escape import EscapeFeed
from .link import Mailbox, Send
from .messages import Notice, Progress


def serve(mailbox: Mailbox, send: Send, backend: Backend) -> None:
    escape = EscapeFeed(mailbox, send, backend)
    buddhabrot = BuddhabrotFeed(mailbox, send, backend.for_buddhabrot())
    done, complaint = None, ""
    while True:
        wish = mailbox.after(done)
        try:
            done = None if (buddhabrot if wish.scene.buddhabrot else escape).step(wish) else wish
        except Cancelled:
            done = None
        except BrotscopeError as error:
            if str(error) != complaint:
                send(Notice(complaint := str(error)))
            send(Progress("stopped"))
            done = wish
