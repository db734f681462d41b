"""A test message to every receiver of alerts."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.report import alert_text
from atalaia.workflows.alerts import channels
from atalaia.workflows.city import City

_AT_ONCE = 4  # mail servers limit the connections from one sender


@dataclass(frozen=True)
class Delivery:
    """What happened at one receiver, which is an e-mail address or a webhook's host."""

    receiver: str
    problem: Message | None

    @property
    def sent(self) -> bool:
        return self.problem is None

    @property
    def outcome(self) -> Message:
        """A sentence that names the receiver and says what happened."""
        return self.problem or Message("alert.sent", "{receiver}: sent.", receiver=self.receiver)


def send_test(city: City) -> list[Delivery]:
    """Send a test on every channel now. It skips the outbox, so a failure is not tried again."""
    own = city.settings.alerts
    if not own.targets:
        raise InputError(
            Message(
                "alert.nobody_to_test",
                "Nobody gets alerts yet. Add an e-mail address or a webhook.",
            )
        )
    content = {"id": 0, "at": datetime.now(UTC).isoformat(), **alert_text.trial(city.settings)}

    def deliver(target: str) -> Delivery:
        problem = channels.send(city.home, own, target, content)
        return Delivery(channels.receiver_name(own, target), problem)

    with ThreadPoolExecutor(_AT_ONCE) as senders:
        return list(senders.map(deliver, own.targets))
