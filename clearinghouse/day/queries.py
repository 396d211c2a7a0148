from dataclasses import dataclass
from datetime import date

from clearinghouse.day.models import DayRun, StepRecord
from clearinghouse.day.steps import STEPS
from clearinghouse.markets.models import Market


@dataclass(frozen=True)
class StepState:
    title: str
    status: str
    record: StepRecord | None


def step_states(run: DayRun) -> list[StepState]:
    """Every step of a run, with its latest attempt."""
    latest = {record.step: record for record in run.records.all()}
    states: list[StepState] = []
    for step in STEPS[run.kind]:
        record = latest.get(step.name)
        if record and record.succeeded:
            status = "done"
        elif run.is_under_way and all(state.status == "done" for state in states):
            status, record = run.status, None
        else:
            status = "failed" if record else "not started"
        states.append(StepState(step.title, status, record))
    return states


def date_to_finish(market: Market) -> date:
    """The business date, unless its opening was cut short. Then running again must not close a second day."""
    opening = market.day_runs.filter(business_date=market.business_date, kind=DayRun.Kind.START_OF_DAY)
    if opening.filter(status__in=[DayRun.Status.RUNNING, DayRun.Status.FAILED]).exists():
        return (
            market.day_runs.filter(kind=DayRun.Kind.END_OF_DAY, status=DayRun.Status.DONE)
            .latest("business_date")
            .business_date
        )
    return market.business_date
