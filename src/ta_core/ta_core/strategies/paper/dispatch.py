"""Orders on their way down: each goes back through the robots that passed its report up."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ta_core.model.geometry import Point
from ta_core.model.packets import BY_RANGE, NO_TARGET, Order, Packet
from ta_core.robot.brain import Brain, Intent, Role
from ta_core.strategies.paper.link import Letter, Link

ORDERS = "orders"
CORRECTION = "correction"  # replaces an order, whichever of the two arrives first


@dataclass
class _Errand:
    """The orders for one neighbour to take or to pass on."""

    robot: int
    stops: list[Point | None]  # where to try from, in turn; None is anywhere
    kind: str = ORDERS
    keep_trying_until: float = 0.0
    orders: list[Order] = field(default_factory=list)
    letter: Letter | None = None
    posted: int = 0  # how many of `orders` the letter holds


class Dispatch:
    """One robot's own order, and those that it still owes to others."""

    def __init__(self, brain: Brain, link: Link) -> None:
        self.order: Order | None = None
        self.level = BY_RANGE  # that of the latest decision, for Communication Model 2
        self._brain, self._link = brain, link
        self._correction: Order | None = None
        self._errands: list[_Errand] = []
        self._routes: dict[int, _Errand] = {}  # by robot that has no order yet

    @property
    def has_all_orders(self) -> bool:
        return self.order is not None and not self._routes

    @property
    def busy(self) -> bool:
        """Whether orders are in the air, so that the robot has to stay where it is."""
        return any(errand.letter for errand in self._errands)

    @property
    def next_errand(self) -> tuple[int, Point | None] | None:
        """Who gets orders next and where, which is the way that the robot came, backwards."""
        for errand in reversed(self._errands):
            if errand.orders:
                return errand.robot, errand.stops[0]
        return None

    def expect(self, neighbour: int, robots: Iterable[int], stops: Sequence[Point | None]) -> None:
        """Send the orders of `robots` to `neighbour`, from the first of `stops` that works."""
        errand = next((errand for errand in self._errands if errand.robot == neighbour), None)
        if errand is None:
            self._errands.append(errand := _Errand(neighbour, list(stops)))
        self._routes.update(dict.fromkeys(robots, errand))

    def receive(self, message: Packet) -> None:
        if message.kind == ORDERS:
            self.route(message.orders, message.level)
        elif message.kind == CORRECTION and message.orders:
            self._correction = message.orders[0]

    def route(self, orders: Iterable[Order], level: int = BY_RANGE) -> None:
        self.level = min(level, self.level) if self.level != BY_RANGE else level
        for order in orders:
            if order.robot == self._brain.robot:
                self.order = order
            elif errand := self._routes.pop(order.robot, None):
                errand.orders.append(order)

    def correct(
        self, orders: Iterable[Order], sent_to: Mapping[int, Point | None], until: float
    ) -> None:
        """After every other errand, meet each robot where it was `sent_to`, with a new order."""
        for order in orders:
            if order.robot != self._brain.robot:
                errand = _Errand(order.robot, [sent_to[order.robot]], CORRECTION, until, [order])
                self._errands.insert(0, errand)

    def deliver(self, spot: Point | None = None) -> None:
        """Post what can be posted from here. `spot` is where the robot last stopped."""
        brain = self._brain
        for errand in self._errands:
            if errand.letter and not errand.letter.pending:
                self._settle(errand, errand.letter)
        for errand in self._errands:
            if errand.orders and not errand.letter:
                stop = errand.stops[0]
                if errand.kind == CORRECTION and self.next_errand != (errand.robot, stop):
                    continue  # its robot may be waiting for one of the other errands
                if stop is None or stop == spot or brain.at(stop):
                    orders = tuple(errand.orders)
                    message = Packet(errand.kind, errand.robot, self.level, orders=orders)
                    errand.letter, errand.posted = self._link.post(message), len(orders)

    def obey(self) -> None:
        """Carry out the robot's own order."""
        order = self._correction or self.order
        if order and order.target != NO_TARGET:
            self._brain.take_target(order.target, (order.x, order.y))
        else:
            self._brain.intent = Intent(Role.SPARE, None, "is spare: every target has a robot")

    def _settle(self, errand: _Errand, letter: Letter) -> None:
        errand.letter = None
        if letter.failed and len(errand.stops) > 1:
            del errand.stops[0]
        elif not letter.failed or self._brain.now >= errand.keep_trying_until:
            del errand.orders[: errand.posted]
