"""Routes each order back through the robots that passed its report up.

Where bodies cannot pass each other, a courier may never reach the spot where it took a report. So
it also sends on the way, whenever the receiver should be in range or has just been heard.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import BY_RANGE, NO_TARGET, Order, Packet
from ta_core.robot.brain import Brain, Errand, Hold, Intent, Role
from ta_core.strategies.paper.link import Link, Transfer, retry_timeout

ORDERS = "orders"
CORRECTION = "correction"  # replaces an order, whichever of the two arrives first
_SURE_RANGE = 0.9  # of `r_comm`, so that a robot on the move also hears the acknowledgement


def queueing_time(mission: Mission) -> float:
    """Return the time to allow for every body to go through one narrow place, in turn."""
    if not mission.has_narrow_places:
        return 0.0
    return 4 * mission.robot_count * mission.travel_time(10 * mission.radius)


@dataclass
class _OrderDelivery:
    """The orders to send to one neighbour: its own, and those that it passes on."""

    robot: int
    stops: list[Point | None]  # where to try from, in turn; None is anywhere
    kind: str = ORDERS
    keep_trying_until: float = 0.0
    orders: list[Order] = field(default_factory=list)
    transfer: Transfer | None = None
    posted: int = 0  # how many of `orders` the transfer holds
    place: Point | None = None  # where the neighbour waits, if it may be tried on the way
    try_on_the_way_at: float = -math.inf
    on_the_way: bool = False  # the transfer is not from a stop, so its failure uses none up


class OrderDispatcher:
    """Keeps a robot's own order, and delivers those of the robots whose reports it took."""

    def __init__(self, brain: Brain, link: Link) -> None:
        self.order: Order | None = None
        self.level = BY_RANGE  # that of the latest decision, for Communication Model 2
        self._brain, self._link = brain, link
        self._correction: Order | None = None  # from the last holder, or from a swap
        self._obeying = False
        self._deliveries: list[_OrderDelivery] = []
        self._routes: dict[int, _OrderDelivery] = {}  # by robot that has no order yet

    @property
    def has_all_orders(self) -> bool:
        return self.order is not None and not self._routes

    @property
    def busy(self) -> bool:
        """Whether sent orders await acknowledgement, so that the robot must stay in range."""
        return any(delivery.transfer for delivery in self._deliveries)

    @property
    def next_delivery(self) -> tuple[int, Point | None] | None:
        """The next receiver of orders, and where to send from. The last to report is first."""
        for delivery in reversed(self._deliveries):
            if delivery.orders:
                return delivery.robot, delivery.stops[0]
        return None

    def expect(
        self,
        neighbour: int,
        robots: Iterable[int],
        stops: Sequence[Point | None],
        place: Point | None = None,
    ) -> None:
        """Send the orders of `robots` to `neighbour`, from the first of `stops` that works.

        Given the `place` where it waits, also try on the way to them.
        """
        delivery = next(
            (delivery for delivery in self._deliveries if delivery.robot == neighbour), None
        )
        if delivery is None:
            self._deliveries.append(delivery := _OrderDelivery(neighbour, list(stops), place=place))
        self._routes.update(dict.fromkeys(robots, delivery))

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
            elif delivery := self._routes.pop(order.robot, None):
                delivery.orders.append(order)

    def correct(
        self, orders: Iterable[Order], sent_to: Mapping[int, Point | None], until: float
    ) -> None:
        """Queue a new order for each robot, to be delivered last, where it was `sent_to`."""
        for order in orders:
            if order.robot != self._brain.robot:
                delivery = _OrderDelivery(
                    order.robot, [sent_to[order.robot]], CORRECTION, until, [order]
                )
                self._deliveries.insert(0, delivery)

    def hear(self, packets: Iterable[Packet]) -> None:
        """Send orders at once to a neighbour that is heard, as it may have left its `place`."""
        senders = {packet.sender for packet in packets}
        for delivery in self._deliveries:
            ready = delivery.place and delivery.orders and not delivery.transfer
            if ready and delivery.robot in senders:
                self._post(delivery, on_the_way=True)

    def deliver(self, spot: Point | None = None) -> None:
        """Send the orders that are due from here. `spot` is where the robot last stopped."""
        brain = self._brain
        for delivery in self._deliveries:
            if delivery.transfer and not delivery.transfer.pending:
                self._settle(delivery, delivery.transfer)
        for delivery in self._deliveries:
            if delivery.orders and not delivery.transfer:
                stop = delivery.stops[0]
                if delivery.kind == CORRECTION and self.next_delivery != (delivery.robot, stop):
                    continue  # its robot may be waiting for one of the other deliveries
                if stop is None or stop == spot or brain.at(stop):
                    self._post(delivery, on_the_way=False)
                elif self._in_range(delivery.place) and brain.due(delivery.try_on_the_way_at):
                    self._post(delivery, on_the_way=True)

    def obey(self) -> None:
        """Carry out the robot's own order."""
        brain, order, self._obeying = self._brain, self._correction or self.order, True
        if order and order.target != NO_TARGET:
            brain.take_target(order.target, (order.x, order.y))
        else:
            which = "known target within reach" if brain.mission.map else "target"
            brain.intent = Intent(
                Role.SPARE, None, f"is spare: every {which} has a robot", Hold.LOOSE
            )

    def errand(self) -> Errand | None:
        """Return the order that the robot would swap, once it has nothing else left to do."""
        order = self._correction or self.order
        if not (order and self._obeying):
            return None
        return Errand(order.target, None if order.target == NO_TARGET else (order.x, order.y))

    def take_over(self, errand: Errand) -> None:
        """Replace the robot's order with the one that a swap has given it."""
        point = errand.point or self._brain.position
        self._correction = Order(self._brain.robot, errand.target, *point)

    def _in_range(self, place: Point | None) -> bool:
        reach = _SURE_RANGE * self._brain.mission.r_comm
        return place is not None and math.dist(self._brain.position, place) <= reach

    def _post(self, delivery: _OrderDelivery, on_the_way: bool) -> None:
        message = Packet(delivery.kind, delivery.robot, self.level, orders=tuple(delivery.orders))
        delivery.transfer, delivery.posted = self._link.post(message), len(message.orders)
        delivery.on_the_way = on_the_way

    def _settle(self, delivery: _OrderDelivery, transfer: Transfer) -> None:
        delivery.transfer = None
        if transfer.failed and delivery.on_the_way:
            delivery.try_on_the_way_at = self._brain.after(retry_timeout(self._brain.mission))
        elif transfer.failed and len(delivery.stops) > 1:
            del delivery.stops[0]
        elif not transfer.failed or self._brain.now >= delivery.keep_trying_until:
            del delivery.orders[: delivery.posted]
