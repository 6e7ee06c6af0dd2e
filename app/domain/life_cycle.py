"""An auction's life cycle: its status, what timed work does next, and what may be done to it.

"May this auction be published?" is `obstacle(Action.PUBLISH, now)`. Whether its result fits the
line is for `app.domain.position` to say.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum, StrEnum, auto

from app.domain.auctions import GRACE
from app.domain.errors import Conflict
from app.domain.periods import DAY, Period, Timeframe, at, local_text
from app.domain.text import Text

_RETRY_FAILED_AFTER = timedelta(seconds=30)


class Stage(StrEnum):
    """An auction's stored state. The clock says if a pending one is announced, open or closed."""

    PENDING = "pending"
    CLEARED = "cleared"
    PUBLISHED = "published"
    CANCELLED = "cancelled"


UNFINISHED = (Stage.PENDING, Stage.CLEARED)


class Status(StrEnum):
    """An auction's state as users see it."""

    ANNOUNCED = "announced"
    OPEN = "open"
    CLOSED = "closed"
    CLEARED = "cleared"
    PUBLISHED = "published"
    CANCELLED = "cancelled"


class Hold(StrEnum):
    """Why timed work leaves an auction to the office."""

    DOWNTIME = "downtime"
    OVERSOLD = "oversold"
    DELIVERY_BEGUN = "delivery_begun"
    OFFICE = "office"


class Action(Enum):
    """What a user can do to an auction. A template names one by its value."""

    BID = "bid"
    SET_ATC = "set_atc"
    MOVE_GATE = "move_gate"
    WARN = "warn"
    FALL_BACK = "fall_back"
    ENTER_PAPER = "enter_paper"
    HOLD = "hold"
    CLEAR = "clear"
    REVIEW = "review"
    PUBLISH = "publish"
    CONTEST = "contest"
    CANCEL = "cancel"
    ANNUL = "annul"
    RERUN = "rerun"


class Step(Enum):
    """What timed work does to an auction."""

    TAKE_PROPOSED_ATC = auto()
    CANCEL_FOR_NO_FALLBACK = auto()
    CANCEL_FOR_NO_ATC = auto()
    CLEAR = auto()
    HOLD_FOR_BEGUN_DELIVERY = auto()
    PUBLISH = auto()


@dataclass(frozen=True, slots=True)
class LifeCycle:
    """The facts about an auction that decide its status and its next step.

    The running servers have stored every sheet that arrived before `stored_until`. For a server
    that cannot say so, `drained_at` is when a sheet from before the gate last queued.
    """

    code: str
    timeframe: Timeframe
    period: Period
    stage: Stage
    has_atc: bool
    atc_at: datetime
    opens_at: datetime
    closes_at: datetime
    warned_at: datetime | None = None
    fallback_at: datetime | None = None
    drained_at: datetime | None = None
    stored_until: datetime | None = None
    failed_at: datetime | None = None
    hold: Hold | None = None
    contestable_until: datetime | None = None
    is_annulled: bool = False

    @property
    def awaits_fallback(self) -> bool:
        return self.timeframe is Timeframe.SHADOW and self.fallback_at is None

    def status(self, now: datetime) -> Status:
        if self.stage is not Stage.PENDING:
            return Status(self.stage.value)
        if self.closes_at <= now:
            return Status.CLOSED
        return Status.OPEN if self.opens_at <= now and self._can_open else Status.ANNOUNCED

    def next_step(self, now: datetime) -> Step | None:
        """What is due now. A long-term result, and any that is held, waits for the office."""
        if self.stage not in UNFINISHED:
            return None
        if self.failed_at and now < self.failed_at + _RETRY_FAILED_AFTER:
            return None
        if self.stage is Stage.PENDING and now < self.closes_at:
            return Step.TAKE_PROPOSED_ATC if not self.has_atc and self.atc_at <= now else None
        if self.awaits_fallback:
            return Step.CANCEL_FOR_NO_FALLBACK
        if self.hold or self._sheets_in_flight(now):
            return None
        if not self.has_atc:
            return Step.CANCEL_FOR_NO_ATC
        if self.timeframe.long_term:
            return Step.CLEAR if self.stage is Stage.PENDING else None
        return Step.HOLD_FOR_BEGUN_DELIVERY if self.period.start <= now else Step.PUBLISH

    def is_done(self, action: Action) -> bool:
        """Whether the action has been taken. Taking it again succeeds, and changes nothing."""
        return {
            Action.WARN: self.warned_at is not None,
            Action.FALL_BACK: self.fallback_at is not None,
            Action.HOLD: self.hold is Hold.OFFICE,
            Action.CLEAR: self.stage in (Stage.CLEARED, Stage.PUBLISHED),
            Action.PUBLISH: self.stage is Stage.PUBLISHED,
            Action.CANCEL: self.stage is Stage.CANCELLED,
            Action.ANNUL: self.is_annulled,
        }.get(action, False)

    def obstacle(self, action: Action, now: datetime) -> Conflict | None:
        """Why the action cannot be taken now. For a sheet, `now` is its stamp."""
        return _OBSTACLES[action](self, now)

    def require(self, action: Action, now: datetime) -> None:
        if obstacle := self.obstacle(action, now):
            raise obstacle

    def allows(self, action: Action, now: datetime) -> bool:
        """Whether to show the action's button: it is possible, not yet done, and of some use."""
        is_idle = self.is_done(action) or self._is_pointless(action, now)
        return not is_idle and self.obstacle(action, now) is None

    def _is_pointless(self, action: Action, now: datetime) -> bool:
        """Whether the action is possible, but could lead to nothing.

        No gate can lie within delivery, and no result is published after its end.
        """
        return {
            Action.HOLD: self.hold not in (None, Hold.DOWNTIME),  # Clearing ends that hold.
            Action.MOVE_GATE: self.period.start <= now,
            Action.RERUN: self.period.start <= now,
            Action.CLEAR: self.period.end <= now,
            Action.ENTER_PAPER: self.period.end <= now,
        }.get(action, False)

    @property
    def _can_open(self) -> bool:
        """A shadow auction takes bids before its ATC is known."""
        return self.has_atc or self.timeframe is Timeframe.SHADOW

    def _sheets_in_flight(self, now: datetime) -> Conflict | None:
        if now < self.closes_at + GRACE:
            detail = Text(
                "Wait until {seconds} seconds after the gate, {gate}.",
                seconds=GRACE.seconds,
                gate=local_text(self.closes_at),
            )
            return Conflict("gate_not_passed", detail)
        is_behind = self.stored_until is not None and self.stored_until < self.closes_at
        if is_behind or (self.drained_at and now < self.drained_at + GRACE):
            detail = Text("Sheets that came in time are still being stored. Wait.")
            return Conflict("gate_not_passed", detail)
        return None

    def _cancelled(self) -> Conflict:
        return Conflict("auction_cancelled", Text("{code} is cancelled.", code=self.code))

    def _past_the_gate(self, now: datetime, consequence: Text) -> Conflict | None:
        if (status := self.status(now)) in (Status.ANNOUNCED, Status.OPEN):
            return None
        detail = Text(
            "{code} is {status}, so {consequence}.",
            code=self.code,
            status=status,
            consequence=consequence,
        )
        return Conflict("auction_closed", detail)

    def _finished(self) -> Conflict | None:
        if self.stage in UNFINISHED:
            return None
        detail = Text("The auction {code} is {stage}.", code=self.code, stage=self.stage)
        return Conflict("auction_finished", detail)

    def _to_bid(self, stamp: datetime) -> Conflict | None:
        if self.stage is Stage.CANCELLED:
            return self._cancelled()
        if stamp >= self.closes_at or self.stage is not Stage.PENDING:
            return Conflict("gate_closed", self._late_sheet_text(stamp))
        if stamp < self.opens_at:
            opening = local_text(self.opens_at)
            return Conflict("not_open", Text("Bidding opens at {opening}.", opening=opening))
        if not self._can_open:
            return Conflict(
                "not_open", Text("Bidding opens when the office has published the ATC.")
            )
        return None

    def _late_sheet_text(self, stamp: datetime) -> Text:
        gate, arrival = local_text(self.closes_at), local_text(stamp, precise=True)
        if stamp >= self.closes_at:
            return Text(
                "The gate closed at {gate}. This arrived at {arrival}.", gate=gate, arrival=arrival
            )
        return Text(
            "The gate closed at {gate}. This arrived at {arrival}, but could not be stored "
            "before clearing.",
            gate=gate,
            arrival=arrival,
        )

    def _to_set_atc(self, now: datetime) -> Conflict | None:
        return self._past_the_gate(now, Text("its ATC is final"))

    def _to_move_gate(self, now: datetime) -> Conflict | None:
        """A gate that has passed can be moved too, until the bids are opened."""
        if self.stage is not Stage.PENDING:
            return self._past_the_gate(now, Text("its gate is final"))
        if self.fallback_at:
            detail = Text("{code} is closed by the fallback, so its gate is final.", code=self.code)
            return Conflict("auction_closed", detail)
        return None

    def _not_an_open_shadow(self, now: datetime) -> Conflict | None:
        if self.timeframe is not Timeframe.SHADOW:
            detail = Text(
                "{code} is a {timeframe} auction, not a shadow one.",
                code=self.code,
                timeframe=self.timeframe,
            )
            return Conflict("not_shadow", detail)
        if self.status(now) is Status.ANNOUNCED:
            opening = local_text(self.opens_at)
            detail = Text("{code} opens at {opening}.", code=self.code, opening=opening)
            return Conflict("not_open", detail)
        return self._past_the_gate(now, Text("it is too late for that"))

    def _too_early_for_fallback(self, now: datetime) -> Conflict | None:
        """Refuse before the day on which coupling runs. Until then, longer auctions need the MW."""
        held_on = self.period.first_day - DAY
        if now >= at(held_on):
            return None
        detail = Text(
            "{code} is held on {day}, the day before delivery. Wait until then.",
            code=self.code,
            day=held_on,
        )
        return Conflict("too_early", detail)

    def _to_warn(self, now: datetime) -> Conflict | None:
        """A warning publishes the ATC, so an early one would fix an ATC that is not yet known."""
        if obstacle := self._not_an_open_shadow(now):
            return obstacle
        return None if self.has_atc else self._too_early_for_fallback(now)

    def _to_fall_back(self, now: datetime) -> Conflict | None:
        return self._not_an_open_shadow(now) or self._too_early_for_fallback(now)

    def _to_enter_paper(self, now: datetime) -> Conflict | None:
        if self.stage is Stage.PENDING and now < self.opens_at:
            opening = local_text(self.opens_at)
            return Conflict("outside_window", Text("Bidding opens at {opening}.", opening=opening))
        return self._finished()

    def _to_hold(self, _: datetime) -> Conflict | None:
        if self.stage in UNFINISHED and self.timeframe.long_term:
            detail = Text("A long-term result always waits for the office.")
            return Conflict("long_term", detail)
        return self._finished()

    def _to_clear(self, now: datetime) -> Conflict | None:
        if self.stage is Stage.CANCELLED:
            return self._cancelled()
        if self.awaits_fallback:
            return Conflict(
                "no_fallback", Text("A shadow auction is cleared only after a fallback.")
            )
        if in_flight := self._sheets_in_flight(now):
            return in_flight
        if not self.has_atc:
            detail = Text("{code} never had an ATC. Move its gate, or cancel it.", code=self.code)
            return Conflict("no_atc", detail)
        return None

    def _to_review(self, _: datetime) -> Conflict | None:
        """Bids that were never cleared stay sealed for good."""
        if self.stage in (Stage.CLEARED, Stage.PUBLISHED) or self.is_annulled:
            return None
        detail = Text("{code} has no result to review, and its bids are sealed.", code=self.code)
        return Conflict("not_cleared", detail)

    def _to_publish(self, now: datetime) -> Conflict | None:
        if obstacle := self._to_clear(now):
            return obstacle
        if self.period.end <= now:
            detail = Text("The delivery period of {code} is over. Cancel it.", code=self.code)
            return Conflict("delivery_over", detail)
        return None

    def _to_contest(self, now: datetime) -> Conflict | None:
        is_published, until = self.stage is Stage.PUBLISHED, self.contestable_until
        if is_published and until and now < until:
            return None
        detail = Text("{code} has no provisional result.", code=self.code)
        if is_published and until:
            detail = Text(
                "{code} has been final since {time}.", code=self.code, time=local_text(until)
            )
        return Conflict(
            "not_provisional", Text.joined([detail, Text("You can still file a complaint.")])
        )

    def _to_cancel(self, _: datetime) -> Conflict | None:
        if self.stage is not Stage.PUBLISHED:
            return None
        detail = Text("{code} is published, and its rights are binding.", code=self.code)
        return Conflict("already_published", detail)

    def _to_annul(self, now: datetime) -> Conflict | None:
        if self.stage is Stage.CANCELLED:
            return self._cancelled()
        if self.stage is not Stage.PUBLISHED:
            detail = Text("{code} has no published result. Cancel it instead.", code=self.code)
            return Conflict("not_published", detail)
        return self.nothing_to_void() if self.period.end <= now else None

    def nothing_to_void(self) -> Conflict:
        detail = Text(
            "The delivery period of {code} is over, so no hour is left to void.", code=self.code
        )
        return Conflict("delivery_over", detail)

    def _to_rerun(self, _: datetime) -> Conflict | None:
        if self.stage is Stage.CANCELLED:
            return None
        detail = Text("Only a cancelled auction is run again. Cancel it first.")
        return Conflict("not_cancelled", detail)


_OBSTACLES: dict[Action, Callable[[LifeCycle, datetime], Conflict | None]] = {
    Action.BID: LifeCycle._to_bid,
    Action.SET_ATC: LifeCycle._to_set_atc,
    Action.MOVE_GATE: LifeCycle._to_move_gate,
    Action.WARN: LifeCycle._to_warn,
    Action.FALL_BACK: LifeCycle._to_fall_back,
    Action.ENTER_PAPER: LifeCycle._to_enter_paper,
    Action.HOLD: LifeCycle._to_hold,
    Action.CLEAR: LifeCycle._to_clear,
    Action.REVIEW: LifeCycle._to_review,
    Action.PUBLISH: LifeCycle._to_publish,
    Action.CONTEST: LifeCycle._to_contest,
    Action.CANCEL: LifeCycle._to_cancel,
    Action.ANNUL: LifeCycle._to_annul,
    Action.RERUN: LifeCycle._to_rerun,
}
