"""Robot 0 opens a desk at the centre. The others drive up, and it gives each a free target."""

import math

import ta_core as ta


class HelpDesk(ta.Brain):
    def __init__(self, robot: int, mission: ta.Mission) -> None:
        super().__init__(robot, mission)
        self.free = dict(enumerate(mission.known_targets))
        self.orders: dict[int, ta.Order] = {}
        self.ask_at = self.close_at = 0.0

    @classmethod
    def objection(cls, settings: ta.Settings) -> str | None:
        return "help_desk needs an unlimited r_sense" if math.isfinite(settings.r_sense) else None

    def think(self, senses: ta.Senses) -> None:
        for packet in senses.packets:
            for row in packet.robots:  # a question; one that is repeated gets the same answer
                self.send(ta.Packet("answer", row.robot, orders=(self.assign(row),)))
                self.close_at = self.now + 100 * self.mission.hop
            self.orders.update((order.robot, order) for order in packet.orders)
        if self.robot == 0:
            served = len(self.orders) == self.mission.robot_count - 1
            if served and self.due(self.close_at):
                self.assign(ta.RobotAt(0, *self.position))
        elif not self.orders and self.due(self.ask_at):
            self.send(ta.Packet("question", 0, robots=(ta.RobotAt(self.robot, *self.position),)))
            self.ask_at = self.after(4 * self.mission.hop)

        order = self.orders.get(self.robot)
        if order is None:
            self.intent = ta.Intent(ta.Role.COURIER, self.mission.arena.centre, "goes to the desk")
        elif order.target == ta.NO_TARGET:
            self.intent = ta.Intent(ta.Role.SPARE, None, "found every target taken")
        else:
            self.take_target(order.target, (order.x, order.y))

    def assign(self, row: ta.RobotAt) -> ta.Order:
        if row.robot not in self.orders:
            here, free = (row.x, row.y), self.free
            target = min(free, key=lambda t: math.dist(free[t], here), default=ta.NO_TARGET)
            self.orders[row.robot] = ta.Order(row.robot, target, *free.pop(target, here))
        return self.orders[row.robot]
